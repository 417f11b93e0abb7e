"""The baseline: what a researcher would write by hand for eight runs. ``python bare_script.py SHEET PLOT``"""

import sys

import lmfit
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pandera.pandas as pa
from CoolProp.CoolProp import PropsSI

runs = pd.read_csv(sys.argv[1])
pa.DataFrameSchema({name: pa.Column(float, pa.Check.gt(0)) for name in runs}).validate(runs)
speed, power, surface, air = runs.to_numpy().T
density, viscosity, k = (PropsSI(key, "T", (surface + air) / 2 + 273.15, "P", 101325, "Air") for key in "DVL")
reynolds, nusselt = density * speed * 0.02 / viscosity, power / (np.pi * 0.2 * (surface - air) * k)
fit = lmfit.models.PowerLawModel().fit(nusselt, x=reynolds, amplitude=0.2, exponent=0.6)
plt.loglog(reynolds, nusselt, "o", reynolds, fit.best_fit)
plt.savefig(sys.argv[2])
