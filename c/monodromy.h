/* The C interface of monodromy; docs/reference/c.md describes it. cbindgen makes this file from c/src. */

#ifndef MONODROMY_H
#define MONODROMY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * How a call ended. Later releases may add codes.
 */
typedef enum FamCode {
  FAM_CODE_OK = 0,
  /**
   * The text or the values are not valid.
   */
  FAM_CODE_INPUT = 1,
  /**
   * They are past one of the stated limits.
   */
  FAM_CODE_LIMIT = 2,
  /**
   * A pointer is null, or the call does not fit the family.
   */
  FAM_CODE_USAGE = 3,
  /**
   * A generic member has no finite set of solutions.
   */
  FAM_CODE_NOT_FINITE = 4,
  /**
   * The buffers are too small. The count that they need was written.
   */
  FAM_CODE_CAPACITY = 5,
  /**
   * The machine refused threads or memory.
   */
  FAM_CODE_SYSTEM = 6,
  /**
   * A fault in the solver.
   */
  FAM_CODE_INTERNAL = 7,
} FamCode;

/**
 * How sure it is that no solution is missing.
 */
typedef enum FamStatus {
  /**
   * Some are known to be missing.
   */
  FAM_STATUS_INCOMPLETE = 0,
  /**
   * Loops stopped finding more.
   */
  FAM_STATUS_HEURISTIC = 1,
  /**
   * A count or a trace test confirms the list.
   */
  FAM_STATUS_COMPLETE = 2,
} FamStatus;

/**
 * A system or a family, as it was read.
 */
typedef struct FamFamily FamFamily;

/**
 * A family that is solved once, for use at any parameter values.
 */
typedef struct FamSolver FamSolver;

/**
 * The caller's buffers, and what a solve says of the list that it puts there.
 */
typedef struct FamList {
  /**
   * In: the number of solutions that the buffers have room for.
   */
  size_t capacity;
  /**
   * A complex number for each variable of each solution.
   */
  double *x;
  /**
   * Whether each solution is real. It may be null.
   */
  bool *real;
  /**
   * The multiplicity of each. It may be null.
   */
  size_t *multiplicity;
  /**
   * Out: the number of solutions.
   */
  size_t count;
  /**
   * Out.
   */
  enum FamStatus status;
  /**
   * Out: whether there are also curves or surfaces of solutions.
   */
  bool positive_dimensional;
} FamList;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Reads `.fam`, PHCpack or Bertini text. Free the result with `fam_family_free`.
 *
 * # Safety
 * `text` ends in a zero byte.
 */
enum FamCode fam_parse(const char *text, struct FamFamily **family);

/**
 * # Safety
 * `family` is null, or is in use no more.
 */
void fam_family_free(struct FamFamily *family);

size_t fam_variable_count(const struct FamFamily *family);

size_t fam_parameter_count(const struct FamFamily *family);

/**
 * It lasts as long as the family, and is null past the last.
 */
const char *fam_variable_name(const struct FamFamily *family, size_t index);

/**
 * It lasts as long as the family, and is null past the last.
 */
const char *fam_parameter_name(const struct FamFamily *family, size_t index);

/**
 * Solves a plain system, or a family at its `target`.
 *
 * # Safety
 * The list's buffers have room for its capacity.
 */
enum FamCode fam_solve(const struct FamFamily *family, uint64_t seed, struct FamList *list);

/**
 * Solves a generic member of a family. The result may outlive the family; free it with `fam_solver_free`.
 *
 * # Safety
 * `solver` is null, or may be written.
 */
enum FamCode fam_solver_new(const struct FamFamily *family,
                            uint64_t seed,
                            struct FamSolver **solver);

/**
 * # Safety
 * `solver` is null, or is in use no more.
 */
void fam_solver_free(struct FamSolver *solver);

/**
 * The number of solutions of a generic member. A special member seldom has more.
 */
size_t fam_solver_degree(const struct FamSolver *solver);

/**
 * Solves at these values, which are taken exactly.
 *
 * # Safety
 * `values` has a complex number for each parameter, and the list's buffers have room for its capacity.
 */
enum FamCode fam_solve_at(const struct FamSolver *solver,
                          const double *values,
                          struct FamList *list);

/**
 * Solves at values that are written as in a `.fam` file, such as `1/3` or `sqrt(2)`.
 *
 * # Safety
 * `values` has a text for each parameter, which ends in a zero byte. The list's buffers have room for its capacity.
 */
enum FamCode fam_solve_at_exact(const struct FamSolver *solver,
                                const char *const *values,
                                struct FamList *list);

/**
 * The text of this thread's last error, or after a solve how sure its list is. It is in UTF-8, and lasts until the
 * thread's next call that returns a code.
 */
const char *fam_message(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MONODROMY_H */
