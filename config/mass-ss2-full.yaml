# The study mass-ss2 with SUMO retrained, and the ConceFT paper's sensitivity analysis (4.4).
# It needs PyTorch, and the launcher installs that.
layout: mass-ss2
on_bad_recording: stop
channels: [C3]
detectors: [conceft_s, a7, sst_rus, fusion, sumo]
analyses: [evaluation, chirp, qps]
evaluation:
  protocols: [conceft, sst_rus]
  sst_rus_train_share: 0.5333  # eight of fifteen
artefacts:
  enabled: false
conceft_s:
  baseline: whole
variants:
  M4000:
    <<: &alone {detectors: [conceft_s], analyses: [evaluation]}
    conceft.n_bins: 4000
  M40: {<<: *alone, conceft.n_bins: 40}
