# Every detector goes through these rules; its name is one of their settings.
# One that is built on an analysis, as MP-dip is, takes that analysis's files too.

step("tfr", input=["signal", "scalp", "scoring"], output="recordings/{recording}/tfr/{key}.h5")

step("train", input=["signal", "scoring", "tfr", ANALYSES], output="cohort/train/{key}.json")

step("individual_limit", input=["signal", "scoring"], output="cohort/individual_limit/{key}.json")

step(
    "detect",
    input=["signal", "scalp", "scoring", "tfr", "train", "individual_limit", ANALYSES],
    output="recordings/{recording}/detect/{key}.parquet",
)
