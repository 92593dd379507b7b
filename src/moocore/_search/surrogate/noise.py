"""Where an objective has noise, the model's value stands for the measured one."""

import numpy as np

from ..volumes import Ranges
from . import tuning
from .archive import Archive
from .models import Models
from .views import View


def smooth_objectives(archive: Archive, models: Models, view: View) -> None:
    """A model that is too coarse to resolve the front tells nothing of the noise there."""
    rows = archive.working[view.region.holds(archive.Z[archive.working])]
    widths = Ranges.of(archive.smooth[archive.leaders()]).width
    for fit in models.objectives:
        k, measured = int(fit.columns[0]), archive.values(rows)[:, fit.columns]
        stretch = fit.unbent(fit.bent(archive.values(view.leaders)[:, fit.columns]))[1]
        share = np.median(stretch) * fit.noise[0] / widths[k]
        if share < tuning.AUDIBLE:
            archive.smooth[rows, k] = measured[:, 0]
            archive.noisy.discard(k)
        elif share < tuning.DEAFENING and fit.nugget > tuning.ROUNDING_NUGGET:
            mean = fit.predict(view.region.to_unit(archive.Z[rows]))[0]
            explained = np.abs(mean - fit.bent(measured)) < tuning.EXPLAINED * fit.noise
            archive.smooth[rows, k] = np.where(explained, fit.unbent(mean)[0], measured)[:, 0]
            archive.noisy.add(k)
