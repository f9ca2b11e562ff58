"""Train a detector on all marked subjects, and on all but each one."""

from collections import defaultdict
from itertools import chain

from spindleflow.detect.base import Example
from spindleflow.detect.lineage import fingerprint
from spindleflow.detect.registry import load_detector
from spindleflow.detect.training import train_folds
from spindleflow.job.loading import marked_channels
from spindleflow.job.step import Step
from spindleflow.store.files import write_json


def main(step: Step) -> None:
    name = step.settings["detector"]
    detector = load_detector(name)
    params = step.params(detector.params, name)
    examples = []
    by_subject = defaultdict(list)
    reviewed: set[str] = set()
    for night, channel in marked_channels(step):
        reviewed |= night.scoring.reviewed(step.settings["train_on"])
        marks = night.marks(step.settings["train_on"])
        features = detector.features(channel, params)
        examples.append(Example(night.recording, night.subject, features, marks))
        by_subject[night.subject].append(fingerprint(channel.trace))
    trained = train_folds(name, examples, params, step.settings["seed"], step.threads)
    trained["fingerprints"] = by_subject
    seen = chain(*by_subject.values(), trained.get("inherited", []))
    trained["trained_on"]["fingerprints"] = sorted(seen)
    if name in reviewed:
        trained["reviewed"] = True
    if "conceft" in step.settings:
        trained["conceft"] = step.settings["conceft"]
    write_json(step.output[0], trained, indent=None)
