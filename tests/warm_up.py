"""The last import of the process in `tests.warm`. It loads what every first job waits for."""

import gc

from PIL import Image
from snakemake.cli import get_argument_parser

from spindleflow.core.numeric import kernels
from spindleflow.core.system.fingerprint import fingerprint
from spindleflow.core.system.libraries import libraries_of
from spindleflow.core.system.paths import PACKAGE
from spindleflow.draw import style
from spindleflow.prepare import head
from tests.references import shared_bem

Image.init()
get_argument_parser()  # it imports Snakemake's plug-ins
kernels.warm_up()
style.warm_up()
fingerprint(*PACKAGE.rglob("*.py"))
libraries_of(PACKAGE.rglob("*.py"))
head.solve_bem = shared_bem
gc.freeze()
