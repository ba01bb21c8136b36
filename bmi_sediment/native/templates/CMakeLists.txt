# FABM reads this file when FABM_BMI_SEDIMENT_BASE names this folder.
add_library(fabm_models_bmi_sediment OBJECT
  bmi_sediment.f90 bmi_sediment_held.F90 bmi_sediment_variables.F90 bmi_sediment_links.F90
  bmi_sediment_rows.F90 bmi_sediment_model_library.F90)
target_link_libraries(fabm_models_bmi_sediment PRIVATE fabm_base)
target_link_libraries(fabm_models_bmi_sediment PUBLIC
  "${CMAKE_CURRENT_SOURCE_DIR}/libbmi_sediment${CMAKE_SHARED_LIBRARY_SUFFIX}")
