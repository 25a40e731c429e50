/* Checks that each mistake a caller can make gets its code. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <string.h>

#include "monodromy.h"

int main(void) {
    FamFamily *plain, *family;
    FamSolver *solver;
    double x[4], value[2] = {NAN, 0};
    size_t multiplicity[2];
    FamList list = {.capacity = 1, .x = x, .multiplicity = multiplicity};

    assert(fam_parse(NULL, &plain) == FAM_CODE_USAGE && plain == NULL);
    assert(fam_parse("variables x  equation x", NULL) == FAM_CODE_USAGE);
    assert(fam_parse("variables x  equation x^2 * (x - 3)", &plain) == FAM_CODE_OK);
    assert(strcmp(fam_variable_name(plain, 0), "x") == 0 && fam_variable_name(plain, 1) == NULL);
    assert(fam_variable_count(plain) == 1 && fam_parameter_count(plain) == 0 && fam_variable_count(NULL) == 0);
    assert(fam_solve(plain, 1, &list) == FAM_CODE_CAPACITY && list.count == 2);
    list.capacity = 2;
    assert(fam_solve(plain, 1, &list) == FAM_CODE_OK && list.status == FAM_STATUS_COMPLETE);
    assert(x[0] == 0 && multiplicity[0] == 2 && x[2] == 3 && multiplicity[1] == 1);
    assert(fam_solve(plain, 1, NULL) == FAM_CODE_USAGE && fam_solve(NULL, 1, &list) == FAM_CODE_USAGE);
    assert(fam_solver_new(plain, 1, &solver) == FAM_CODE_USAGE && strstr(fam_message(), "no parameters"));

    assert(fam_parse("variables x  parameters a  equation x^2 = a", &family) == FAM_CODE_OK);
    assert(fam_solve(family, 1, &list) == FAM_CODE_USAGE && strstr(fam_message(), "target"));
    assert(fam_solver_new(family, 1, &solver) == FAM_CODE_OK);
    assert(fam_solve_at(solver, value, &list) == FAM_CODE_INPUT && list.count == 0);
    assert(fam_solve_at(solver, NULL, &list) == FAM_CODE_USAGE);
    const char *exact[] = {"sqrt(2)^2 - 2", "sqrt(", NULL};
    assert(fam_solve_at_exact(solver, exact, &list) == FAM_CODE_OK && list.count == 1 && multiplicity[0] == 2);
    assert(fam_solve_at_exact(solver, exact + 1, &list) == FAM_CODE_INPUT);
    assert(fam_solve_at_exact(solver, exact + 2, &list) == FAM_CODE_USAGE);
    assert(fam_solve_at_exact(solver, NULL, &list) == FAM_CODE_USAGE);
    fam_solver_free(solver);
    fam_solver_free(NULL);
    fam_family_free(family);
    fam_family_free(plain);
    return 0;
}
