# Steady surface fluxes (nmol cm-2 d-1, downward) on 6,400 layers, computed with K. Soetaert's Fortran
# OMEXDIA from the R package ecolMod 1.2.6.4. The cases are synthetic; their units are cm, d and nmol.
shelf:
  parameters: {length: 20.0, porosity_surface: 0.85, porosity_deep: 0.7, porosity_scale: 3.0, db_surface: 0.0273973,
    db_mixed_depth: 5.0, db_scale: 2.0, burial_velocity: 0.000273973, carbon_flux: 900.0, fraction_fast: 0.7, r_fast: 0.0684932,
    r_slow: 0.000273973, bw_o2: 250.0, bw_no3: 10.0, bw_nh3: 1.0, bw_odu: 0.0, ds_o2: 0.8046, ds_no3: 0.7086, ds_nh3: 0.7096,
    ds_odu: 0.6506, nh3_adsorption: 1.3, r_nitrification: 20.0, r_odu_oxidation: 20.0, ks_o2_nitrification: 1.0,
    ks_o2_odu_oxidation: 1.0, ks_o2_oxic: 3.0, ks_no3_denitrification: 30.0, kin_o2_denitrification: 10.0, kin_no3_anoxic: 5.0,
    kin_o2_anoxic: 5.0, nc_fast: 0.16, nc_slow: 0.13, odu_burial_fraction: 0.10748705}
  surface_flux: {FDET: 630, SDET: 270, O2: 784.85735, NO3: -30.751793, NH3: -48.981482, ODU: -153.95595}
deep_sea:
  parameters: {length: 30.0, porosity_surface: 0.8, porosity_deep: 0.8, porosity_scale: 1.0, db_surface: 0.000547945,
    db_mixed_depth: 8.0, db_scale: 4.0, burial_velocity: 5.47945e-06, carbon_flux: 40.0, fraction_fast: 0.7, r_fast: 0.00547945,
    r_slow: 5.47945e-06, bw_o2: 200.0, bw_no3: 30.0, bw_nh3: 0.0, bw_odu: 0.0, ds_o2: 0.6606, ds_no3: 0.5838, ds_nh3: 0.5849,
    ds_odu: 0.5701, nh3_adsorption: 1.3, r_nitrification: 20.0, r_odu_oxidation: 20.0, ks_o2_nitrification: 1.0,
    ks_o2_odu_oxidation: 1.0, ks_o2_oxic: 3.0, ks_no3_denitrification: 30.0, kin_o2_denitrification: 10.0, kin_no3_anoxic: 5.0,
    kin_o2_anoxic: 5.0, nc_fast: 0.16, nc_slow: 0.13, odu_burial_fraction: 0.02887367}
  surface_flux: {FDET: 28, SDET: 12, O2: 46.727344, NO3: -2.7538898, NH3: -1.6006494, ODU: -0.034076031}
eutrophic_hypoxic:
  parameters: {length: 30.0, porosity_surface: 0.92, porosity_deep: 0.8, porosity_scale: 4.0, db_surface: 0.00547945,
    db_mixed_depth: 2.0, db_scale: 8.0, burial_velocity: 0.00219178, carbon_flux: 4000.0, fraction_fast: 0.6, r_fast: 0.0410959,
    r_slow: 0.000547945, bw_o2: 30.0, bw_no3: 5.0, bw_nh3: 10.0, bw_odu: 0.0, ds_o2: 1.2373, ds_no3: 1.0873, ds_nh3: 1.0886,
    ds_odu: 0.9585, nh3_adsorption: 1.3, r_nitrification: 20.0, r_odu_oxidation: 20.0, ks_o2_nitrification: 1.0,
    ks_o2_odu_oxidation: 1.0, ks_o2_oxic: 3.0, ks_no3_denitrification: 30.0, kin_o2_denitrification: 10.0, kin_no3_anoxic: 5.0,
    kin_o2_anoxic: 5.0, nc_fast: 0.16, nc_slow: 0.13, odu_burial_fraction: 0.21616934}
  surface_flux: {FDET: 2400, SDET: 1600, O2: 649.78704, NO3: 9.244404, NH3: -532.15015, ODU: -2580.8658}
