# An analysis's rules follow from its declaration, a plug-in's too.
# Ours are listed here by `python -m spindleflow.study.reference`.
#
# sleep: takes scoring
#     makes recordings/{recording}/sleep/{key}.sleep.parquet
#     makes recordings/{recording}/sleep/{key}.cycles.parquet
#     makes recordings/{recording}/sleep/{key}.transitions.parquet
#     makes recordings/{recording}/sleep/{key}.periods.parquet
# summarise_sleep: takes sleep
#     makes the tables of sleep in docs/reference/tables.md
#
# timing: takes signal, scoring, detect, sleep, individual_limit
#     makes recordings/{recording}/timing/{key}.timing.parquet
#     makes recordings/{recording}/timing/{key}.course.parquet
#     makes recordings/{recording}/timing/{key}.infraslow.parquet
# summarise_timing: takes timing
#     makes the tables of timing in docs/reference/tables.md
#
# spectrum: takes signal, scoring
#     makes recordings/{recording}/spectrum/{key}.bands.parquet
#     makes recordings/{recording}/spectrum/{key}.density.parquet
# summarise_spectrum: takes spectrum
#     makes the tables of spectrum in docs/reference/tables.md
#
# epochs: takes signal, scoring, detect, sleep
#     makes recordings/{recording}/epochs/{key}.parquet
# summarise_epochs: takes epochs
#     makes the tables of epochs in docs/reference/tables.md
#
# cooccurrence: takes signal, scalp, scoring, detect
#     makes recordings/{recording}/cooccurrence/{key}.channels.parquet
#     makes recordings/{recording}/cooccurrence/{key}.pairs.parquet
#     makes recordings/{recording}/cooccurrence/{key}.events.parquet
# summarise_cooccurrence: takes cooccurrence
#     makes the tables of cooccurrence in docs/reference/tables.md
#
# sst_rus_protocol: takes signal, scoring
#     makes cohort/sst_rus_protocol/{key}.parquet
#     makes cohort/sst_rus_protocol/{key}.segments.parquet
# summarise_evaluation: takes signal, scoring, detect, sst_rus_protocol
#     makes the tables of evaluation in docs/reference/tables.md
#
# chirp: takes signal, scoring, detect
#     makes recordings/{recording}/chirp/{key}.fits.parquet
#     makes recordings/{recording}/chirp/{key}.control.parquet
# summarise_chirp: takes chirp
#     makes the tables of chirp in docs/reference/tables.md
#
# qps: takes signal, scoring, detect
#     makes recordings/{recording}/qps/{key}.parquet
# summarise_qps: takes qps
#     makes the tables of qps in docs/reference/tables.md
#
# coupling: takes signal, scoring, individual_limit, detect
#     makes recordings/{recording}/coupling/{key}.events.parquet
#     makes recordings/{recording}/coupling/{key}.summary.parquet
#     makes recordings/{recording}/coupling/{key}.kinds.parquet
#     makes recordings/{recording}/coupling/{key}.waves.parquet
#     makes recordings/{recording}/coupling/{key}.wave_summary.parquet
#     makes recordings/{recording}/coupling/{key}.locked.parquet
#     makes recordings/{recording}/coupling/{key}.histogram.parquet
# summarise_coupling: takes coupling
#     makes the tables of coupling in docs/reference/tables.md
#
# cues: takes signal, scoring, detect, stimuli
#     makes recordings/{recording}/cues/{key}.responses.parquet
#     makes recordings/{recording}/cues/{key}.contrasts.parquet
#     makes recordings/{recording}/cues/{key}.curves.parquet
#     makes recordings/{recording}/cues/{key}.events.parquet
# summarise_cues: takes cues
#     makes the tables of cues in docs/reference/tables.md
#
# comparisons: takes scalp, scoring, detect
#     makes recordings/{recording}/comparisons/{key}.parquet
# fields: takes comparisons
#     makes recordings/{recording}/fields/{key}.pairs.parquet
#     makes recordings/{recording}/fields/{key}.subject.parquet
#     makes recordings/{recording}/fields/{key}.fields.parquet
#     makes recordings/{recording}/fields/{key}.links.parquet
# waves: takes scalp, scoring, detect
#     makes recordings/{recording}/waves/{key}.parquet
# summarise_propagation: takes fields, scalp, waves, comparisons
#     makes the tables of propagation in docs/reference/tables.md
#
# atoms: takes scalp, scoring
#     makes recordings/{recording}/atoms/{key}.parquet
# dipoles: takes scalp, scoring, atoms, head
#     makes recordings/{recording}/dipoles/{key}.parquet
# dipole_simulation: takes scalp, scoring, head
#     makes cohort/dipole_simulation/{key}.parquet
# summarise_dipoles: takes signal, scoring, detect, dipoles, scalp, dipole_simulation
#     makes the tables of dipoles in docs/reference/tables.md
#
# injection: takes signal, scoring, detect, train, individual_limit
#     makes recordings/{recording}/injection/{key}.rows.parquet
#     makes recordings/{recording}/injection/{key}.curves.parquet
#     makes recordings/{recording}/injection/{key}.spectra.parquet
# common_background: takes injection
#     makes cohort/common_background/{key}.parquet
# noise_matching: takes common_background, signal, scoring, detect, train, individual_limit
#     makes recordings/{recording}/noise_matching/{key}.parquet
# size_matching: takes signal, scoring, detect, train, individual_limit, sleep
#     makes recordings/{recording}/size_matching/{key}.parquet
# summarise_sensitivity: takes injection, noise_matching, size_matching
#     makes the tables of sensitivity in docs/reference/tables.md
#
# summarise_robustness: takes statistics
#     makes the tables of robustness in docs/reference/tables.md

for declared in declared_rules().values():
    priority = LONG if declared.is_long else USUAL
    step(declared.name, declared.input, declared.output, priority)
