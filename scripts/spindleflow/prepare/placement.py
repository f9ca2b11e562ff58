"""Put a cap's positions, in any unit and frame, on a head.

Head coordinates are in mm: x towards the right ear, y towards the nasion, z up.
"""

import re
from dataclasses import replace

import numpy as np

from spindleflow.core.data.electrodes import net_name, net_of
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.prepare.head_surfaces import HeadParams, head_to_mri, scalp_points
from spindleflow.read.recordings.positions import MILLIMETRES, Layout, read_layout

Positions = dict[str, np.ndarray]
STANDARD_MONTAGE = "standard_1005"
MAX_OFF_SCALP_MM = 12.0
MAX_OFF_SITE_MM = 25.0
"""Limits on the median distance from the scalp, and from the standard site of the same name."""
STRAY_MM = 40.0
"""An electrode this far from the scalp is dropped; this far from its site, it gets a warning."""
_RIGHT_FIRST = ("captrak", "elektaneuromag", "neuromagelektamegin", "chietiitab")
_FORWARDS_FIRST = ("eeglab", "eeglab-hj", "ctf", "4dbti", "kityokogawa")
_TEMPLATE = re.compile(r"mni|icbm|ixi|fsaverage|fslr|talairach|nihpd|oasis30|uncinfant")
_TURN = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])
"""The rotation from x forwards and y left, for points in rows."""
_NET_MONTAGES = {
    "BioSemi": {128: "biosemi128", 160: "biosemi160", 256: "biosemi256"},
    "EGI": {32: "GSN-HydroCel-32", 65: "GSN-HydroCel-65_1.0"}
    | {129: "GSN-HydroCel-129", 257: "GSN-HydroCel-257"},
}
_FIX = "Check its unit, axes and names, or add the rows NAS, LPA and RPA"
MIN_POSITIONS = 4
MIN_SPHERE_POINTS = 8
MAX_SPHERE_SPREAD = 0.005
"""Points lie on a sphere if the SD of their radii is below this share of the mean radius."""
MIN_TEMPLATE_SITES = 12
"""So many standard names place a spherical template without its frame."""
MIN_NAMED_SITES = 6
"""So many standard names place a cap that has neither landmarks nor a frame."""
HEAD_SIZE_MM = (50, 500)


def montage_for_net(names: list[str]) -> str:
    """The smallest of MNE's montages that has as many electrodes, if they are a net's."""
    sizes = _NET_MONTAGES.get(net_of(names), {})
    count = sum(bool(net_name(name)) for name in names)
    return next((name for size, name in sizes.items() if 0.75 * size <= count <= size), "")


def _moved(points: np.ndarray, affine: np.ndarray) -> np.ndarray:
    return points @ affine[:3, :3].T + affine[:3, 3]


def _by_landmarks(layout: Layout, points: np.ndarray) -> np.ndarray:
    nasion = layout.landmarks["nasion"]
    left = layout.landmarks["lpa"]
    right = layout.landmarks["rpa"]
    if not np.linalg.norm(np.cross(right - left, nasion - left)):
        raise InputError(layout.where, "its nasion and ears lie on one line", "Correct them")
    x = (right - left) / np.linalg.norm(right - left)
    origin = left + x * np.dot(nasion - left, x)
    y = (nasion - origin) / np.linalg.norm(nasion - origin)
    return (points - origin) @ np.column_stack([x, y, np.cross(x, y)])


def standard_positions(montage: str = STANDARD_MONTAGE) -> Positions:
    """MNE's positions on an average head, which need no fitting."""
    layout = read_layout(montage, Notes())
    placed = 1000 * _by_landmarks(layout, np.array(list(layout.positions.values())))
    return dict(zip(layout.positions, placed, strict=True))


def _similar(points: np.ndarray, known: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """`points` turned, shifted and scaled so that the `known` ones fall on `targets`. No mirror."""
    ours = points[known] - points[known].mean(axis=0)
    theirs = targets - targets.mean(axis=0)
    left, sizes, right = np.linalg.svd(ours.T @ theirs)
    signs = np.array([1, 1, np.sign(np.linalg.det(left @ right))])
    scale = sizes @ signs / np.sum(ours**2)
    return scale * (points - points[known].mean(axis=0)) @ (left * signs) @ right + targets.mean(0)


def _sphere_centre(points: np.ndarray) -> np.ndarray | None:
    """The centre of the points, if they lie on one sphere, as those of a maker's template do."""
    if len(points) < MIN_SPHERE_POINTS:
        return None
    design = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(design, np.sum(points**2, axis=1))[0][:3]
    radii = np.linalg.norm(points - centre, axis=1)
    return centre if radii.std() < MAX_SPHERE_SPREAD * radii.mean() else None


def _directions(points: np.ndarray) -> np.ndarray:
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _from_sphere(layout: Layout, centre: np.ndarray, sites: Positions) -> np.ndarray:
    """A template's points on the average head. It gives 10-05 places, not places in space."""
    from scipy.interpolate import RBFInterpolator

    names = list(layout.positions)
    points = np.array(list(layout.positions.values())) - centre
    known = np.isin(names, list(sites))
    if known.sum() >= MIN_TEMPLATE_SITES or known.all():
        targets = np.array([sites[name] for name in np.array(names)[known]])
        _refuse_misnamed(layout, _similar(points, known, targets)[known], targets)
        anchors = _directions(points[known])
    else:
        # Makers differ in how far round the sphere the nasion lies: most have 115°, MNE's has 90°.
        nasion_rad = np.radians(115)
        if layout.landmarks:
            middle, *rest = _by_landmarks(layout, np.vstack([centre, points + centre]))
            nasion = _by_landmarks(layout, layout.landmarks["nasion"][None]) - middle
            points = np.array(rest) - middle
            nasion_rad = np.arccos(_directions(nasion)[0, 2])
        elif layout.frame.lower() in _FORWARDS_FIRST:
            points = points @ _TURN
        polar = np.arccos(_directions(points)[:, 2].clip(-1, 1)) * np.pi / 2 / nasion_rad
        azimuth = np.arctan2(points[:, 1], points[:, 0])
        across = np.sin(polar)
        points = np.column_stack(
            [across * np.cos(azimuth), across * np.sin(azimuth), np.cos(polar)]
        )
        ideal = read_layout("spherical_1005", Notes()).positions
        sites = standard_positions()
        shared = [name for name in ideal if name in sites]
        anchors = _directions(np.array([ideal[name] for name in shared]))
        targets = np.array([sites[name] for name in shared])
    if known.all():
        return targets
    return RBFInterpolator(anchors, targets, smoothing=1e-6)(_directions(points))


def _in_millimetres(layout: Layout) -> Layout:
    """The layout in mm. The size of a head tells the unit if the file does not."""
    points = np.array([*layout.positions.values(), *layout.landmarks.values()])
    size = np.linalg.norm(np.ptp(points, axis=0))
    least_mm, most_mm = HEAD_SIZE_MM
    fitting = [unit for unit, scale in MILLIMETRES.items() if least_mm <= size * scale < most_mm]
    if not fitting or layout.unit not in ("", *fitting):
        cause = (
            f"its electrodes span {size:.3g} {layout.unit}".strip()
            + ", which is not the size of a head"
        )
        fix = f"Correct the unit to {fitting[0]}" if fitting else "Give them in m, cm or mm"
        raise InputError(layout.where, cause, fix)
    scale = MILLIMETRES[fitting[0]]
    positions = {name: scale * point for name, point in layout.positions.items()}
    landmarks = {name: scale * point for name, point in layout.landmarks.items()}
    return replace(layout, positions=positions, landmarks=landmarks, unit=fitting[0])


def _in_head_frame(layout: Layout, sites: Positions, notes: Notes) -> tuple[np.ndarray, str]:
    """The points, and what placed them."""
    points = np.array(list(layout.positions.values()))
    frame = layout.frame.lower()
    if layout.landmarks:
        return _by_landmarks(layout, points), "its nasion and ears"
    if frame in _RIGHT_FIRST + _FORWARDS_FIRST:
        return points @ _TURN if frame in _FORWARDS_FIRST else points, f"its frame, {layout.frame}"
    if _TEMPLATE.match(frame):
        to_head = np.linalg.inv(head_to_mri(HeadParams()))
        return 1000 * _moved(points / 1000, to_head), f"its frame, {layout.frame}"
    if net := montage_for_net(list(layout.positions)):
        sites = placed(read_layout(net, notes), HeadParams(), Notes())
    known = np.isin(list(layout.positions), list(sites))
    if known.sum() >= MIN_NAMED_SITES:
        targets = np.array([sites[name] for name in layout.positions if name in sites])
        points = _similar(points, known, targets)
        _refuse_misnamed(layout, points[known], targets)
        return points, "its electrodes' names"
    notes.warn(f"{layout.where} has no frame or landmarks: x is taken to point right, y forwards.")
    return points, "assumption"


def _refuse_misnamed(layout: Layout, points: np.ndarray, sites: np.ndarray) -> None:
    off_mm = np.median(np.linalg.norm(points - sites, axis=1))
    if not off_mm <= MAX_OFF_SITE_MM:
        cause = (
            f"its electrodes lie a median {off_mm:.0f} mm from the sites that they are named for"
        )
        raise InputError(layout.where, cause, _FIX)


def placed(layout: Layout, head: HeadParams, notes: Notes) -> Positions:
    """The positions in head coordinates, scaled to fit the head's scalp. A misfit is refused."""
    names = list(layout.positions)
    points = np.array(list(layout.positions.values()))
    if len(np.unique(points, axis=0)) < MIN_POSITIONS:
        raise InputError(
            layout.where, "it gives fewer than four positions", "Use the standard ones"
        )
    sites = standard_positions()
    if net_of(names):
        sites = {name: point for name, point in sites.items() if not net_name(name)}
    if (centre := _sphere_centre(points)) is not None:
        points = _from_sphere(layout, centre, sites)
        how = "as a spherical template"
    else:
        layout = _in_millimetres(layout)
        points, by = _in_head_frame(layout, sites, notes)
        how = f"in {layout.unit}, by {by}"

    scale, off_mm = _fit(points, head)
    if np.median(off_mm) > MAX_OFF_SCALP_MM:
        cause = f"its electrodes lie a median {np.median(off_mm):.0f} mm from the head's scalp"
        raise InputError(layout.where, cause, _FIX)
    kept = {
        name: point
        for name, point, off in zip(names, points, off_mm, strict=True)
        if off <= STRAY_MM
    }
    if dropped := [name for name in names if name not in kept]:
        notes.warn(f"The positions of {', '.join(dropped)} are not on the scalp, and are not used.")
    on_average = _fit(points, HeadParams())[0] if head.bem else scale
    _compare_with_sites(
        layout, {name: on_average * point for name, point in kept.items()}, sites, notes
    )
    notes.info(f"Positions are placed {how}, and scaled by {scale:.2f} to fit the head.")
    return {name: scale * point for name, point in kept.items()}


def _fit(points: np.ndarray, head: HeadParams) -> tuple[float, np.ndarray]:
    """The scale that brings the points closest to the scalp, and how far each is from it then."""
    from scipy.spatial import KDTree

    scalp = KDTree(scalp_points(head))
    scales = np.arange(0.75, 1.9, 0.01)  # from a large adult to a newborn
    misfit = np.minimum(scalp.query(scales[:, None, None] * points)[0], STRAY_MM).mean(axis=1)
    scale = float(scales[misfit.argmin()])
    scale = 1.0 if abs(scale - 1) < 0.025 else scale  # the mesh cannot tell finer
    return scale, scalp.query(scale * points)[0]


def _compare_with_sites(
    layout: Layout, positions: Positions, sites: Positions, notes: Notes
) -> None:
    names = [name for name in positions if name in sites]
    if len(names) < MIN_POSITIONS:
        return
    points = np.array([positions[name] for name in names])
    targets = np.array([sites[name] for name in names])
    _refuse_misnamed(layout, points, targets)
    if astray := np.array(names)[np.linalg.norm(points - targets, axis=1) > STRAY_MM].tolist():
        notes.warn(f"{', '.join(astray)} lie far from their usual sites. Check their positions.")
