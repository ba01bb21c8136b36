/* A host in C: one cell, one year of seasons in hourly steps. It prints daily mean fluxes as CSV.
 *
 *     bmi-sediment export CONFIG --out bed
 *     cc c_host.c -Ibed -Lbed -lbmi_sediment -lm -Wl,-rpath,"$PWD/bed" -o c_host
 *     ./c_host > fluxes.csv
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bmi_sediment.h"

static void stop(const char *cause, const char *detail) {
    fprintf(stderr, "c_host: %s%s\n", cause, detail);
    exit(EXIT_FAILURE);
}

static int input(const char *name) {
    int index = bmi_sediment_find(BMI_SEDIMENT_INPUTS, name);
    if (index < 0) stop("the library has no input ", name);
    return index;
}

int main(void) {
    if (strcmp(bmi_sediment_fingerprint(), BMI_SEDIMENT_FINGERPRINT))
        stop("the library and the header are from different exports", "");
    const int temperature = input("bottom_temperature"), oxygen = input("bottom_oxygen");
    const int carbon = input("organic_carbon_deposition");

    double state[BMI_SEDIMENT_STATE_SIZE], inputs[BMI_SEDIMENT_INPUT_COUNT], fluxes[BMI_SEDIMENT_FLUX_COUNT];
    bmi_sediment_initial_state(state);
    bmi_sediment_unset_inputs(inputs);

    printf("day");
    for (int n = 0; n < BMI_SEDIMENT_FLUX_COUNT; n++)
        printf(",%s", bmi_sediment_describe(BMI_SEDIMENT_FLUXES, n)->short_name);
    for (int day = 0; day < 365; day++) {
        double mean[BMI_SEDIMENT_FLUX_COUNT] = {0}; /* mmol m-2 s-1 */
        for (int hour = 0; hour < 24; hour++) {
            double summer = -cos(2 * acos(-1.0) * (day + hour / 24.0) / 365);
            inputs[temperature] = 12 + 8 * summer;       /* degC */
            inputs[oxygen] = 150 - 140 * summer;         /* mmol m-3 */
            inputs[carbon] = (25 + 15 * summer) / 86400; /* mmol m-2 s-1; nitrogen and phosphorus follow */
            int status = bmi_sediment_advance(state, inputs, 3600, fluxes);
            if (status != BMI_SEDIMENT_OK) stop(bmi_sediment_message(status), "");
            for (int n = 0; n < BMI_SEDIMENT_FLUX_COUNT; n++) mean[n] += fluxes[n] / 24;
        }
        printf("\n%d", day + 1);
        for (int n = 0; n < BMI_SEDIMENT_FLUX_COUNT; n++) printf(",%.17g", mean[n]);
    }
    printf("\n");
    return EXIT_SUCCESS;
}
