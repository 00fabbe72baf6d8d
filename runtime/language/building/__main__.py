from typing import get_args

import numpy as np

from facespell.runtime.language.building.build import build
from facespell.runtime.language.lexicon import DATA
from facespell.runtime.language.words import Language

for language in get_args(Language):
    path = DATA / f"{language}.npz"
    np.savez_compressed(path, allow_pickle=False, **build(language))
    print(f"{path}: {path.stat().st_size:,} bytes")
