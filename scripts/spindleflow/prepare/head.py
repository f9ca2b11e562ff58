"""Build a head model: the electrodes' rows of its boundary element solution."""

import numpy as np

from spindleflow.core.data.head import Head
from spindleflow.prepare.head_surfaces import (
    HeadParams,
    fsaverage5,
    head_to_mri,
    mri_to_mni,
    solve_bem,
)


def _onto_surface(point: np.ndarray, corners: np.ndarray) -> tuple[int, np.ndarray]:
    """The triangle nearest to a point, and the barycentric weights of its nearest spot."""
    sides = corners[:, 1:] - corners[:, :1]
    along = np.linalg.solve(
        sides @ sides.transpose(0, 2, 1), sides @ (point - corners[:, 0])[..., None]
    )
    inside = np.column_stack([1 - along.sum(axis=1), along[..., 0]])
    options = [np.where((inside >= 0).all(axis=1, keepdims=True), inside, [1, 0, 0])]
    for a, b in ((0, 1), (1, 2), (2, 0)):
        edge = corners[:, b] - corners[:, a]
        share = np.clip(np.sum((point - corners[:, a]) * edge, 1) / np.sum(edge**2, 1), 0, 1)
        options.append(np.outer(1 - share, np.eye(3)[a]) + np.outer(share, np.eye(3)[b]))
    distance = np.linalg.norm(np.einsum("otc,tcx->otx", options, corners) - point, axis=2)
    option, triangle = np.unravel_index(distance.argmin(), distance.shape)
    return int(triangle), options[option][triangle]


def build_head(params: HeadParams, positions: dict[str, np.ndarray]) -> Head:
    """The head model for electrodes at `positions`, which are in head coordinates, mm."""
    bem = solve_bem(params)
    to_mri = head_to_mri(params)
    scalp, _, skull = bem["surfs"]
    corners = 1000 * scalp["rr"][scalp["tris"]]
    rows = []
    for position in positions.values():
        triangle, weights = _onto_surface(to_mri[:3, :3] @ position + 1000 * to_mri[:3, 3], corners)
        rows.append(weights @ bem["solution"][scalp["tris"][triangle]])
    gain = np.repeat(bem["source_mult"], [surface["np"] for surface in bem["surfs"]])
    return Head(
        electrodes=list(positions),
        vertices=1000 * np.vstack([surface["rr"] for surface in bem["surfs"]]),
        transfer=np.array(rows) * gain * 1e3 / (4 * np.pi),
        skull=np.hstack([1000 * skull["rr"], skull["nn"]]),
        to_mni=mri_to_mni(params, skull),
        cortex=np.vstack(
            [fsaverage5(f"{a}_{b}") for a in ("white", "pial") for b in ("left", "right")]
        ),
    )
