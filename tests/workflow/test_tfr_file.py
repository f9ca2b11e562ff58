import re

import h5py
import numpy as np
import pytest
import xarray

import spindleflow as sf
from tests.helpers import eeg, small_study, spindleflow, write_edf

TARGET = "recordings/a/tfr/conceft.h5"
SETTINGS = "detectors: [conceft_s]\nanalyses: []\nchannels: [C3, C4]\nconceft: {n_tapers: 3}\n"


@pytest.fixture
def out(tmp_path):
    flat = eeg(60, seed=1)[0]
    flat[4000:4600] = 0
    write_edf(tmp_path / "a.edf", {"C3": eeg(60)[0], "C4": flat})
    return small_study(tmp_path, ["a"], SETTINGS, 60)


def run(out, *settings, target=TARGET, **options):
    words = ["--set", *settings] if settings else []
    return spindleflow("run", "--cores", 1, *words, "--", target, cwd=out.parent, **options)


def test_it_is_made_only_on_request_and_opens_in_xarray(out):
    run(out, target="events")
    assert not (out / TARGET).exists()
    assert "[1/1] export_tfr a" in run(out, target="tfrs")
    with xarray.open_dataset(out / TARGET, group="C3", engine="h5netcdf") as found:
        tfr = found["tfr"].load()
    assert dict(tfr.sizes) == {"time_s": 600, "frequency_hz": 80}
    during = tfr.sel(time_s=slice(14.8, 15.2)).mean("time_s")
    assert during.idxmax().item() == pytest.approx(13, abs=0.15)
    assert tfr.sum("frequency_hz").sel(time_s=slice(10, 20)).idxmax() == pytest.approx(15, abs=0.2)
    with h5py.File(out / TARGET) as file:
        masked_s = file["C4/time_s"][np.isnan(file["C4/tfr"][:, 0])]
    assert (masked_s.min(), masked_s.max()) == pytest.approx((39.5, 46.5), abs=0.6)


def test_its_values_are_sums_and_means_of_the_transform_in_the_chosen_part(out):
    chosen = "tfr_file={band_hz: [10, 15], step_hz: 0.25, step_s: 0.2, start_s: 10, stop_s: 40}"
    run(out, chosen)
    whole = sf.load(out).conceft("a", 10, 40, "C3").loc[:, 10:14.951]
    with h5py.File(out / TARGET) as file:
        assert file["C3/tfr"][:] == pytest.approx(
            whole.to_numpy().reshape(150, 10, 20, 5).sum(axis=3).mean(axis=1), rel=1e-4, abs=1e-6
        )
        assert file["C3/time_s"][:2] == pytest.approx([10.09, 10.29])
        assert file["C3/frequency_hz"][:2] == pytest.approx([10.1, 10.35])
    run(out, "tfr_file.analysed_only=true")
    with h5py.File(out / TARGET) as file:
        assert not np.isnan(file["C4/tfr"][:]).any()
        assert len(file["C3/tfr"]) - len(file["C4/tfr"]) == pytest.approx(70, abs=12)


def test_an_edit_that_keeps_its_size_survives_a_forced_job(out):
    run(out)
    edited = (out / TARGET).read_bytes()[:-4] + b"mine"
    (out / TARGET).write_bytes(edited)
    spindleflow("run", "--", TARGET, "--forcerun", "export_tfr", cwd=out.parent)
    assert (out / "edited" / TARGET).read_bytes() == edited != (out / TARGET).read_bytes()


def test_its_size_is_forecast(out):
    run(out)
    printed = run(out, "tfr_file={band_hz: [0, 20], step_hz: 0.05, step_s: 0.02}")
    forecast_mb = float(re.search(r"and ([\d.]+) MB of disk", printed)[1]) - 5  # for the report
    assert forecast_mb == pytest.approx((out / TARGET).stat().st_size / 1e6, rel=0.1)


def test_a_band_or_time_that_cannot_be_given_is_named(out):
    assert "above 20 Hz" in run(out, "tfr_file.band_hz=[25, 30]", status=1)
    assert "Its TFR is empty" in run(out, "tfr_file.start_s=100")
