# The ConceFT and SST-RUS papers on DREAMS, excerpts 1-6. Without --data it is downloaded.
layout: dreams
on_bad_recording: stop
detectors:
  [fusion, adaptive, conceft_s, a7, a7_tuned, rms, rms_tuned, yasa, yasa_tuned, wavelet, sst_rus]
analyses: [evaluation, chirp, qps]
evaluation:
  protocols: [conceft, sst_rus]
# As in the papers: no masking, and ConceFT-S's mean and SD over the whole excerpt.
artefacts:
  enabled: false
conceft_s:
  baseline: whole
# The shipped model has seen these recordings, so each fold makes its own.
adaptive:
  training: retrain
report:
  recording: excerpt2
  times_s: [605, 595, 400, 1600]
