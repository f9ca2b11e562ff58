"""SUMOv2 (Grieger et al. 2025) with its authors' weights, without PyTorch."""

from dataclasses import dataclass

import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.params import setting
from spindleflow.detect import sumo, sumo_v2
from spindleflow.detect.base import Channel, Detector, Model, event_table
from spindleflow.detect.sumo_forward import Network
from spindleflow.read.published.download import cached_download

_AS_PUBLISHED = sumo.SumoParams(version="2")
_BY_HAND = "Get output/final.ckpt from github.com/dslaborg/sumov2, and name it under models.sumov2"


@dataclass(frozen=True)
class Sumov2Params:
    """SUMOv2 (Grieger et al., 2025). `models.sumov2` can replace the download of its weights."""

    url: str = setting(
        "https://raw.githubusercontent.com/dslaborg/sumov2/"
        "73a8968ba0f24f3a82639747008df31dbe923467/output/final.ckpt",
        "The address of the authors' checkpoint, which has the MIT licence.",
    )
    checksum: str = setting(
        "sha256:2f3054ffd12c56e440c00548c38448d1f6e3333b360de50919b7015c02964e79",
        "The checksum of that file.",
    )


def features(channel: Channel, _: Sumov2Params) -> list[sumo_v2.Stretch]:
    return sumo.features(channel, _AS_PUBLISHED)


def detect(stretches: list[sumo_v2.Stretch], model: Model, _: Sumov2Params) -> pd.DataFrame:
    try:
        network = Network(model["weights"])
    except ValueError as error:
        raise InputError("models.sumov2", str(error), _BY_HAND) from None
    by_stretch = []
    size = round(_AS_PUBLISHED.smoothing_s * sumo.SFREQ)
    for start_s, data in stretches:
        smooth = uniform_filter1d(network.margins(data), size, mode="constant")
        by_stretch.append(start_s + spans.from_mask(smooth > sumo.LEAST_MARGIN, sumo.SFREQ))
    return event_table(sumo_v2.tidied(spans.union(*by_stretch)))


def fetch(params: Sumov2Params) -> str:
    return str(cached_download(params.url, params.checksum, "sumov2.ckpt", _BY_HAND))


DETECTOR = Detector(Sumov2Params, features, detect, fetch=fetch)
