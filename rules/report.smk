# What users open.

# recordings/{recording}/events/<detector>.tsv and .edf, and the analyses' tables beside them.
step("export", input=["signal", "scoring", "detect", ANALYSES], output=plan.exports)

step(
    "export_held_out",
    input=["detect"],
    output="recordings/{recording}/events/held_out/{key}.tsv",
)

# It is made only on request.
step("export_tfr", input=["signal", "scoring"], output="recordings/{recording}/tfr/conceft.h5")

step("export_model", input=["train"], output="models/{key}.json")

step(
    "qc",
    input=["signal", "scalp", "scoring", "detect"],
    output="recordings/{recording}/qc.png",
)

# A section draws a summary's tables, and examples from one recording.
step(
    "section",
    input=[*SUMMARIES, "compare_variants", "reproduction"]
    + ["signal", "scalp", "scoring", "head", "tfr", "train", "detect"],
    output="sections/{key}.json",
    priority=LAST,
)

step(
    "provenance",
    input=["signal", "scoring", "summarise_spindles", "statistics"],
    output=["provenance.json", "methods.txt", "references.bib"],
)

step(
    "report",
    input=["section", "qc", "provenance", "summarise_spindles", "statistics"],
    output="report.html",
)
