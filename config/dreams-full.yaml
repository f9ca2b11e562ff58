# The study dreams with SUMO retrained, the ConceFT paper's sensitivity analysis (4.4), and other
# draws of the random tapers. It needs PyTorch, and the launcher installs that.
layout: dreams
on_bad_recording: stop
detectors: [fusion, conceft_s, a7, rms, yasa, sst_rus, sumo]
analyses: [evaluation, chirp, qps]
evaluation:
  protocols: [conceft, sst_rus]
# As in the papers: no masking, and ConceFT-S's mean and SD over the whole excerpt.
artefacts:
  enabled: false
conceft_s:
  baseline: whole
adaptive:
  training: retrain
report:
  recording: excerpt2
  times_s: [605, 595, 400, 1600]
variants:
  M4000:
    <<: &alone {detectors: [conceft_s], analyses: [evaluation]}
    conceft.n_bins: 4000
  M40: {<<: *alone, conceft.n_bins: 40}
  J2-Q20: {<<: *alone, conceft.n_hermite: 2, conceft.n_tapers: 20}
  J2-Q30: {<<: *alone, conceft.n_hermite: 2, conceft.n_tapers: 30}
  J2-Q40: {<<: *alone, conceft.n_hermite: 2, conceft.n_tapers: 40}
  J3-Q20: {<<: *alone, conceft.n_hermite: 3, conceft.n_tapers: 20}
  J3-Q40: {<<: *alone, conceft.n_hermite: 3, conceft.n_tapers: 40}
  J4-Q20: {<<: *alone, conceft.n_hermite: 4, conceft.n_tapers: 20}
  J4-Q30: {<<: *alone, conceft.n_hermite: 4, conceft.n_tapers: 30}
  J4-Q40: {<<: *alone, conceft.n_hermite: 4, conceft.n_tapers: 40}
  tapers1: {<<: *alone, conceft.seed: 1}
  tapers2: {<<: *alone, conceft.seed: 2}
  tapers3: {<<: *alone, conceft.seed: 3}
  tapers4: {<<: *alone, conceft.seed: 4}
  tapers5: {<<: *alone, conceft.seed: 5}
  tapers6: {<<: *alone, conceft.seed: 6}
  tapers7: {<<: *alone, conceft.seed: 7}
