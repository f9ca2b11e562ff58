# The propagation paper's protocol on a folder of 19-channel recordings: name it with --data.
# The authors' nights are not public, so this is a replication on other data.
layout: folder
stages: [N2, N3]
detectors: [rms]
analyses: [propagation]
# The detector, as the authors' second paper gives it.
rms:
  band_hz: [11.1, 14.9]
  filter: fir
  window_s: 0.1
  duration_s: [0.5, 20]
  threshold_per: cycle
