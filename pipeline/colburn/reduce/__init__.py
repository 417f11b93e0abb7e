"""Data reduction: from the readings of each run to h or h_m, Re, Pr or Sc, and Nu or Sh.

This package holds what the methods (in colburn.methods) share. ``reduction.reduce`` runs a method and checks its
results. For example, a naphthalene cylinder that is weighed before and after each run is reduced by these steps.
The formulas for A and L_c are in the entry "cylinder" of shapes.py.

==============================  ========  ====================================================
Equation                        Unit      Where
==============================  ========  ====================================================
A = π D L                       m²        geometry.surface_area
L_c = D                         m         geometry.compute_characteristic_length
Δm = m_1 − m_2                  kg        sublimation.mass_loss
Δρ = p_sat M/(R_u T_s) − ρ_v,∞  kg/m³     sublimation.driving_force
h_m = (Δm − Δm_idle)/(A t Δρ)   m/s       the method itself
Re = ρ U L_c/μ                            flow.compute_reynolds
Sc = μ/(ρ D_AB)                           flow.compute_mass_transfer_groups
Sh = h_m L_c/D_AB                         flow.compute_mass_transfer_groups
==============================  ========  ====================================================
"""
