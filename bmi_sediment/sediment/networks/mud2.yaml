description: >
  Early diagenesis of C, N, P, O2, Mn, Fe, S, CH4, Si and carbonate in the mud of lakes, estuaries, shelves and
  the deep sea. A site needs only its water depth, salinity and rain of carbon.

# A species' formula is the form that carries no alkalinity. Diffusivities are Boudreau's (1997), as given in the
# R package marelac. "fitted" is the one fit of docs/field-data.md, and "as in mud" a value kept from that network.
extends:
  - mud2/site.yaml
  - mud2/carbon.yaml
  - mud2/nitrogen.yaml
  - mud2/phosphorus.yaml
  - mud2/sulfur.yaml
  - mud2/methane.yaml
  - mud2/manganese.yaml
  - mud2/iron.yaml
  - mud2/shells.yaml
  - acids
  - currents

even_layers: 0.16  # burrows reach deep, so the deep layers must not be thick
