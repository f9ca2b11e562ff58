"""The three boundaries of a head: fsaverage's, built offline, or a person's own."""

import re
import tempfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.messages.errors import InputError
from spindleflow.core.params import setting

N_VERTICES = 642
MAX_SKULL_SHARE = 0.45
"""The most that the approximate skull takes of the way from the inner skull to the scalp."""
OUTLINE_BOTTOM_MM = -40


@dataclass(frozen=True)
class HeadParams:
    """The head model for source localisation. In paths, `{subject}` stands for the subject."""

    bem: str = setting(
        "",
        "The surfaces of a three-layer boundary element model (`-bem.fif`). If it is empty, an"
        " approximate fsaverage head is used.",
        format="path",
    )
    coregistration: str = setting(
        "",
        "The `-trans.fif` or `-fiducials.fif` file of that MRI. The default is that of fsaverage.",
        format="path",
    )
    talairach: str = setting(
        "",
        "The `talairach.xfm` file of that MRI. If it is empty, the MRI must be in MNI space.",
        format="path",
    )
    conductivity: tuple[float, ...] = setting(
        (0.3, 0.006, 0.3),
        "The conductivities of the brain, the skull and the scalp, in S/m.",
        minItems=3,
        maxItems=3,
    )
    skull_mm: float = setting(6.0, "The thickness of the approximate skull, in mm.", above=0)


def _fsaverage(name: str) -> str:
    return str(files("mne") / "data" / "fsaverage" / f"fsaverage-{name}.fif")


def fsaverage5(surface: str) -> np.ndarray:
    """The vertices of one of nilearn's bundled surfaces, such as `pial_left`, mm."""
    import nibabel

    path = files("nilearn") / "datasets" / "data" / "fsaverage5" / f"{surface}.gii.gz"
    image: Any = nibabel.load(str(path))
    return image.darrays[0].data.astype(float)


def _radii(surface: dict, centre: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """How far each ray from `centre` runs before it meets the surface."""
    inverse = (
        np.linalg.inv((1000 * surface["rr"] - centre)[surface["tris"]]).transpose(2, 0, 1).copy()
    )
    radii = []
    for ray in rays:
        weights = inverse @ ray
        radii.append(1 / weights[:, weights.min(axis=0) >= -1e-12].sum(axis=0).max())
    return np.array(radii)


def _approximate_surfaces(params: HeadParams) -> list[dict]:
    """fsaverage's inner skull and scalp, which MNE ships, and an outer skull between them."""
    import mne
    from scipy.spatial import ConvexHull

    inner = mne.read_bem_surfaces(_fsaverage("inner_skull-bem"))[0]
    scalp = mne.read_bem_surfaces(_fsaverage("head"))[0]
    rays = fsaverage5("sphere_left")[:N_VERTICES]  # an icosahedron, subdivided three times
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    triangles = ConvexHull(rays).simplices
    inside_out = np.linalg.det(rays[triangles]) < 0
    triangles[inside_out] = triangles[inside_out, ::-1]
    centre = 1000 * inner["rr"].mean(axis=0)
    near = _radii(inner, centre, rays)
    far = _radii(scalp, centre, rays)
    middle = near + np.minimum(params.skull_mm, MAX_SKULL_SHARE * (far - near))
    with tempfile.TemporaryDirectory() as folder:
        bem = Path(folder, "head", "bem")
        bem.mkdir(parents=True)
        for name, radii in (("inner_skull", near), ("outer_skull", middle), ("outer_skin", far)):
            mne.write_surface(bem / f"{name}.surf", centre + radii[:, None] * rays, triangles)
        return mne.make_bem_model("head", None, params.conductivity, subjects_dir=folder)


def _solved(surfaces: list[dict]) -> Any:
    """The BEM solution. MNE reads triangles as big-endian integers, which its solver refuses."""
    import mne

    return mne.make_bem_solution([x | {"tris": x["tris"].astype(np.int64)} for x in surfaces])


def solve_bem(params: HeadParams) -> Any:
    """MNE's solution of the boundary element model. Surfaces run from scalp to inner skull."""
    import mne

    with mne.use_log_level("error"):
        if not params.bem:
            return _solved(_approximate_surfaces(params))
        try:
            surfaces = sorted(mne.read_bem_surfaces(params.bem), key=lambda s: -s["id"])
            for surface, sigma in zip(surfaces, params.conductivity[::-1], strict=True):
                surface["sigma"] = sigma
            return _solved(surfaces)
        except (OSError, ValueError, RuntimeError) as error:
            cause = f"it is not a three-layer BEM ({error})"
            raise InputError(params.bem, cause, "Make one with mne.make_bem_model") from None


def head_to_mri(params: HeadParams) -> np.ndarray:
    """The affine from head coordinates to the surfaces', in metres."""
    import mne

    path = params.coregistration or _fsaverage("trans")
    try:
        with mne.use_log_level("error"):
            if "fid" in Path(path).name.split("-")[-1]:
                points = sorted(mne.io.read_fiducials(path)[0], key=lambda point: point["ident"])
                left, nasion, right = points
                to_head = mne.transforms.get_ras_to_neuromag_trans(
                    nasion["r"], left["r"], right["r"]
                )
                return np.linalg.inv(to_head)
            transform = mne.read_trans(path)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            path, f"MNE cannot read it ({error})", "Check head.coregistration"
        ) from None
    from_head = transform["from"] == mne.io.constants.FIFF.FIFFV_COORD_HEAD
    return transform["trans"] if from_head else np.linalg.inv(transform["trans"])


def scalp_points(params: HeadParams) -> np.ndarray:
    """The corners and centres of the scalp's triangles, in head coordinates, mm."""
    import mne

    path = params.bem or _fsaverage("head")
    try:
        scalp = max(mne.read_bem_surfaces(path, verbose="warning"), key=lambda s: s["id"])
    except (OSError, ValueError, RuntimeError) as error:
        cause = f"it is not a three-layer BEM ({error})"
        raise InputError(path, cause, "Make one with mne.make_bem_model") from None
    points = np.vstack([scalp["rr"], scalp["rr"][scalp["tris"]].mean(axis=1)])
    return 1000 * mne.transforms.apply_trans(np.linalg.inv(head_to_mri(params)), points)


def scalp_outline(params: HeadParams) -> dict[str, np.ndarray]:
    """The head as seen from `above` (x, y), the `side` (y, z) and `behind` (x, z), mm."""
    from scipy.spatial import ConvexHull

    points = scalp_points(params)
    points = points[points[:, 2] > OUTLINE_BOTTOM_MM]
    views = {"above": points[:, :2], "side": points[:, 1:], "behind": points[:, ::2]}
    return {name: flat[ConvexHull(flat).vertices].round(1) for name, flat in views.items()}


def mri_to_mni(params: HeadParams, inner_skull: dict) -> np.ndarray:
    """The affine from the surfaces' coordinates to MNI, in mm.

    The file's shift refers to scanner coordinates, whose origin only the MRI volume knows. So the
    shift used is the one that puts the inner skull's centre on fsaverage's.
    """
    import mne

    affine = np.eye(4)
    if params.talairach:
        text = Path(params.talairach).read_text(errors="replace").partition("Linear_Transform")[2]
        numbers = re.findall(r"-?[\d.]+(?:e[+-]?\d+)?", text)
        if len(numbers) != 12:
            raise InputError(params.talairach, "it holds no linear transform", "Use FreeSurfer's")
        affine[:3, :3] = np.array(numbers, float).reshape(3, 4)[:, :3]
        standard = mne.read_bem_surfaces(_fsaverage("inner_skull-bem"), verbose="error")[0]
        affine[:3, 3] = 1000 * (_centroid(standard) - affine[:3, :3] @ _centroid(inner_skull))
    return affine


def _centroid(surface: dict) -> np.ndarray:
    corners = surface["rr"][surface["tris"]]
    return np.average(corners.sum(axis=1) / 4, axis=0, weights=np.linalg.det(corners))
