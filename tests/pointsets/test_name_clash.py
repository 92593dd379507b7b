import pytest

import moocore
from moocore._pointsets.name_clash import NAMES_OF_THE_OTHER_PACKAGE


def test_an_attribute_of_the_other_package_is_explained():
    with pytest.raises(AttributeError, match="'get_dataset' belongs to an unrelated package"):
        _ = moocore.get_dataset
    assert not any(hasattr(moocore, name) for name in NAMES_OF_THE_OTHER_PACKAGE)


def test_importing_it_is_explained_too():
    with pytest.raises(ImportError, match="separate virtual environment"):
        from moocore import read_datasets  # noqa: F401


def test_other_names_get_the_usual_errors():
    with pytest.raises(AttributeError, match=r"^module 'moocore' has no attribute 'typo'$"):
        _ = moocore.typo
    with pytest.raises(ImportError, match="cannot import name 'typo'"):
        from moocore import typo  # noqa: F401
