/* The C interface around the solver's kernel. All that depends on the config is in tables.h. */
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "bmi_sediment.h"

enum {
    INPUTS = BMI_SEDIMENT_INPUT_COUNT,
    FLUXES = BMI_SEDIMENT_FLUX_COUNT,
    DIAGNOSTICS = BMI_SEDIMENT_DIAGNOSTIC_COUNT,
    SPECIES = BMI_SEDIMENT_SPECIES_COUNT,
    LAYERS = BMI_SEDIMENT_LAYER_COUNT,
    /* The kernel's state: the fauna, a running sum for each flux, and then the concentrations. */
    KERNEL_HEAD = 1 + FLUXES,
    KERNEL_STATE = KERNEL_HEAD + LAYERS * SPECIES
};

#define MOST_STEPS 1e9

typedef struct {
    double value; /* the default, or the ratio to the leader */
    int leader;   /* an earlier input, or -1 */
} fallback;

typedef struct {
    int table, index;
    const char *element;
    double moles;
} content;

static inline double larger(double first, double second) { return first > second ? first : second; }

#include "tables.h"

int64_t work_size(int64_t layers);
int64_t advance(const double *old, double *new, const double *constants, const double *forcing,
                double *control, double *work, int64_t first_group, int64_t groups, int64_t stride,
                int64_t layers, int64_t width, int64_t transient);

int bmi_sediment_interface(void) { return BMI_SEDIMENT_INTERFACE; }

const char *bmi_sediment_fingerprint(void) { return BMI_SEDIMENT_FINGERPRINT; }

const char *bmi_sediment_message(int status) {
    switch (status) {
    case BMI_SEDIMENT_OK: return "no error";
    case BMI_SEDIMENT_BAD_ARGUMENT: return "an array is missing, or the duration is negative, huge or NaN";
    case BMI_SEDIMENT_BAD_INPUT: return "an input is not finite or is out of range";
    case BMI_SEDIMENT_BAD_STATE: return "the state holds a value that is not finite or is out of range";
    case BMI_SEDIMENT_NOT_CONVERGED: return "the step does not converge";
    case BMI_SEDIMENT_NO_MEMORY: return "there is no memory for the work space";
    default: return "unknown status";
    }
}

int bmi_sediment_count(int table) {
    static const int counts[] = {INPUTS, FLUXES, DIAGNOSTICS, SPECIES};
    return table >= 0 && table <= BMI_SEDIMENT_SPECIES ? counts[table] : -1;
}

const bmi_sediment_variable *bmi_sediment_describe(int table, int index) {
    if (index < 0 || index >= bmi_sediment_count(table)) return NULL;
    while (table > 0) index += bmi_sediment_count(--table);
    return &variables[index];
}

int bmi_sediment_find(int table, const char *name) {
    for (int index = 0; name && index < bmi_sediment_count(table); index++) {
        const bmi_sediment_variable *each = bmi_sediment_describe(table, index);
        if (!strcmp(name, each->name) || !strcmp(name, each->short_name)) return index;
    }
    return -1;
}

double bmi_sediment_content(int table, int index, const char *element) {
    for (const content *each = contents; element && each->element; each++)
        if (each->table == table && each->index == index && !strcmp(each->element, element))
            return each->moles;
    return 0;
}

int bmi_sediment_layer_count(void) { return LAYERS; }

double bmi_sediment_depth(int layer) { return layer >= 0 && layer <= LAYERS ? faces[layer] : NAN; }

double bmi_sediment_volume(int layer, int species) {
    int exists = layer >= 0 && layer < LAYERS && species >= 0 && species < SPECIES;
    return exists ? volumes[layer * SPECIES + species] : NAN;
}

void bmi_sediment_initial_state(double *state) { memcpy(state, initial_state, sizeof initial_state); }

void bmi_sediment_unset_inputs(double *inputs) {
    for (int row = 0; row < INPUTS; row++) inputs[row] = BMI_SEDIMENT_UNSET;
}

/* These comparisons raise no exception on NaN, which a host may be trapping. */
static int allows(const bmi_sediment_variable *variable, double value) {
    return isgreaterequal(value, variable->lowest) && islessequal(value, variable->highest);
}

static int is_dry(const double *resolved) { return islessequal(resolved[THICKNESS], 0.0); }

int bmi_sediment_resolve_inputs(const double *inputs, double *resolved) {
    for (int row = 0; row < INPUTS; row++) {
        const fallback *unset = &fallbacks[row];
        if (inputs[row] != BMI_SEDIMENT_UNSET) resolved[row] = inputs[row];
        else if (unset->leader < 0) resolved[row] = unset->value;
        else resolved[row] = isless(resolved[unset->leader], 0.0) ? 0 : resolved[unset->leader] * unset->value;
    }
    for (int row = 0; row < INPUTS; row++)
        if ((row == THICKNESS || !is_dry(resolved)) && !allows(&variables[row], resolved[row])) return row;
    return -1;
}

static int check(const double *state, const double *inputs, double *resolved) {
    const bmi_sediment_variable *species = bmi_sediment_describe(BMI_SEDIMENT_SPECIES, 0);
    if (bmi_sediment_resolve_inputs(inputs, resolved) >= 0) return BMI_SEDIMENT_BAD_INPUT;
    int valid = isgreaterequal(state[0], 0.0) && islessequal(state[0], 1 + 1e-12);
    for (int layer = 0; layer < LAYERS; layer++)
        for (int each = 0; each < SPECIES; each++)
            valid &= allows(&species[each], state[BMI_SEDIMENT_AT(layer, each)]);
    return valid ? BMI_SEDIMENT_OK : BMI_SEDIMENT_BAD_STATE;
}

/* Whole steps and then what remains, as BMI's update_until takes them. */
static int take_steps(double *draft, const double *resolved, double duration) {
    double forcing[INPUTS], control[CONTROL_ROWS] = {0};
    for (size_t row = 0; row < sizeof forcing_rows / sizeof *forcing_rows; row++)
        forcing[row] = resolved[forcing_rows[row]];
    control[CONTROL_TOLERANCE] = TOLERANCE;
    for (double start = 0, end; start < duration; start = end) {
        end = start + STEP * (1 + STEP_SLACK) >= duration ? duration : start + STEP;
        control[CONTROL_DURATION] = end - start;
        if (advance(draft, draft, constants, forcing, control, draft + KERNEL_STATE, 0, 1, 1, LAYERS, 1, 1))
            return BMI_SEDIMENT_NOT_CONVERGED;
    }
    return BMI_SEDIMENT_OK;
}

int bmi_sediment_advance(double *state, const double *inputs, double duration, double *fluxes) {
    double resolved[INPUTS];
    if (!state || !inputs || !fluxes || !isgreaterequal(duration, 0.0) || duration > MOST_STEPS * STEP)
        return BMI_SEDIMENT_BAD_ARGUMENT;
    int status = check(state, inputs, resolved);
    if (status) return status;
    if (is_dry(resolved)) {
        for (int row = 0; row < FLUXES; row++) fluxes[row] = 0;
        return BMI_SEDIMENT_OK;
    }

    double *draft = malloc((KERNEL_STATE + work_size(LAYERS)) * sizeof *draft);
    if (!draft) return BMI_SEDIMENT_NO_MEMORY;
    draft[0] = state[0];
    memset(draft + 1, 0, FLUXES * sizeof *draft);
    memcpy(draft + KERNEL_HEAD, state + 1, LAYERS * SPECIES * sizeof *draft);

    /* The kernel computes both sides of a choice, so it may divide by zero where nothing comes of it. */
    fenv_t host;
    feholdexcept(&host);
    double elapsed = duration > 0 ? duration : STEP;
    status = take_steps(draft, resolved, elapsed);
    fesetenv(&host);

    for (int row = 0; !status && row < FLUXES; row++) fluxes[row] = draft[1 + row] / elapsed;
    if (!status && duration > 0) {
        state[0] = draft[0];
        memcpy(state + 1, draft + KERNEL_HEAD, LAYERS * SPECIES * sizeof *draft);
    }
    free(draft);
    return status;
}

#ifdef OXYGEN
static double penetration_depth(const double *state) {
    int below = 0;
    while (below < LAYERS && state[BMI_SEDIMENT_AT(below, OXYGEN)] >= OXIC_THRESHOLD) below++;
    if (below == 0 || below == LAYERS) return faces[below];
    /* Near its end the profile is a parabola, so its root is linear in depth. */
    double upper = sqrt(state[BMI_SEDIMENT_AT(below - 1, OXYGEN)]);
    double share = (upper - sqrt(OXIC_THRESHOLD)) / (upper - sqrt(state[BMI_SEDIMENT_AT(below, OXYGEN)]));
    return (faces[below - 1] + faces[below] + share * (faces[below + 1] - faces[below - 1])) / 2;
}
#endif

int bmi_sediment_diagnose(const double *state, const double *inputs, double *diagnostics) {
    double resolved[INPUTS];
    if (!state || !inputs || !diagnostics) return BMI_SEDIMENT_BAD_ARGUMENT;
    int status = check(state, inputs, resolved);
    if (status) return status;

    fenv_t host;
    feholdexcept(&host);
    for (int row = 0; row < DIAGNOSTICS; row++) diagnostics[row] = 0;
    for (int layer = 0; layer < LAYERS; layer++)
        add_layer(state + BMI_SEDIMENT_AT(layer, 0), constants + PARAMETERS + layer * PROFILES, resolved,
                  diagnostics);
    for (int row = FIRST_RATE; is_dry(resolved) && row < DIAGNOSTICS; row++) diagnostics[row] = 0;
#ifdef OXYGEN
    diagnostics[DIAGNOSTICS - 1] = penetration_depth(state);
#endif
    fesetenv(&host);
    return BMI_SEDIMENT_OK;
}
