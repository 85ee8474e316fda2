/* Python's arithmetic, for a user's controller. What Python refuses fails the step here too.
 *
 * The first failure is kept, and the step runs on to its end with harmless values. An int has 64
 * bits, without the most negative value. */

#define PYTHON_LARGEST 9223372036854775807LL
#define PYTHON_EXACT 9007199254740992.0 /* a double holds every integer below */
#define PYTHON_MOST_ROUNDS 100000       /* of a while loop */

typedef struct {
    PowershiftRefusal *refusal;
    const char *name;
} PythonFile;

/* Where a step fails. This code is a refusal's last number, which no format here prints. */
#define PYTHON_TOO 0.0
#define PYTHON_NATIVE_ONLY 1.0

static inline int python_stop(double code, const char *message, PythonFile at, int line) {
    if (!at.refusal->format)
        *at.refusal =
            (PowershiftRefusal){"%s, line %.0f: %s", {line, 0, 0, code}, {at.name, message}};
    return 0;
}

static inline int python_fail(const char *message, PythonFile at, int line) {
    return python_stop(PYTHON_TOO, message, at, line);
}

static inline int python_native_limit(const char *message, PythonFile at, int line) {
    return python_stop(PYTHON_NATIVE_ONLY, message, at, line);
}

static inline bool python_require(bool holds, const char *message, PythonFile at, int line) {
    return holds || python_fail(message, at, line);
}

static inline void python_check(double value, double limit, const char *name, const char *rule,
                                double code, PowershiftRefusal *refusal) {
    if (!(fabs(value) <= limit) && !refusal->format)
        *refusal = (PowershiftRefusal){"%s = %r %s", {value, 0, 0, code}, {name, rule}};
}

static inline int python_zero_division(PythonFile at, int line) {
    return python_fail("ZeroDivisionError: division by zero", at, line);
}

static inline int python_overflow(PythonFile at, int line) {
    return python_native_limit("OverflowError: an int has only 64 bits in native code", at, line);
}

/* ---- Lists and loops ---- */

static inline long long python_index(long long k, long long length, PythonFile at, int line) {
    if (k < -length || k >= length) return python_fail("IndexError: index out of range", at, line);
    return k < 0 ? k + length : k;
}

static inline bool python_goes_on(long long rounds, PythonFile at, int line) {
    const char *const endless = "a while loop has at most 100000 rounds in native code";
    if (rounds >= PYTHON_MOST_ROUNDS) python_native_limit(endless, at, line);
    return !at.refusal->format;
}

/* ---- Integers ---- */

static inline long long python_min_int(long long a, long long b) { return b < a ? b : a; }
static inline long long python_max_int(long long a, long long b) { return b > a ? b : a; }
static inline long long python_abs_int(long long a) { return a < 0 ? -a : a; }

static inline long long python_add_int(long long a, long long b, PythonFile at, int line) {
    const bool overflows = b > 0 ? a > PYTHON_LARGEST - b : a < -PYTHON_LARGEST - b;
    return overflows ? python_overflow(at, line) : a + b;
}

static inline long long python_subtract_int(long long a, long long b, PythonFile at, int line) {
    return python_add_int(a, -b, at, line);
}

static inline long long python_multiply_int(long long a, long long b, PythonFile at, int line) {
    const bool overflows = b != 0 && python_abs_int(a) > PYTHON_LARGEST / python_abs_int(b);
    return overflows ? python_overflow(at, line) : a * b;
}

/* C rounds a quotient toward zero, and Python rounds it down. */
static inline long long python_floor_divide_int(long long a, long long b, PythonFile at, int line) {
    if (b == 0) return python_zero_division(at, line);
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}

static inline long long python_modulo_int(long long a, long long b, PythonFile at, int line) {
    if (b == 0) return python_zero_division(at, line);
    return a % b != 0 && (a < 0) != (b < 0) ? a % b + b : a % b;
}

static inline long long python_power_int(long long a, long long b, PythonFile at, int line) {
    long long result = 1;
    for (; b > 0; b /= 2) {
        if (b % 2) result = python_multiply_int(result, a, at, line);
        if (b > 1) a = python_multiply_int(a, a, at, line);
    }
    return result;
}

static inline long long python_count(long long first, long long end, long long step, PythonFile at,
                                     int line) {
    if (step == 0) return python_fail("ValueError: the step of a range is zero", at, line);
    return python_max_int(
        0, -python_floor_divide_int(python_subtract_int(first, end, at, line), step, at, line));
}

/* ---- Between integers and floats ---- */

static inline long long python_int(double whole, PythonFile at, int line) {
    if (!isfinite(whole)) return python_fail("ValueError: an int must be finite", at, line);
    return fabs(whole) < 1024 * PYTHON_EXACT ? (long long)whole : python_overflow(at, line);
}

/* For a result that Python may hold as an int, which it would not round. */
static inline double python_mixed(double x, PythonFile at, int line) {
    const char *const rounded = "OverflowError: an int among floats must stay below 2**53 in native "
                                "code: write 0.0 for 0, or use float()";
    return isfinite(x) && fabs(x) >= PYTHON_EXACT ? python_native_limit(rounded, at, line) : x;
}

static inline double python_real(long long k, PythonFile at, int line) {
    return python_mixed((double)k, at, line);
}

/* ---- Floats ---- */

static inline double python_min(double a, double b) { return b < a ? b : a; }
static inline double python_max(double a, double b) { return b > a ? b : a; }

static inline double python_divide(double a, double b, PythonFile at, int line) {
    return b == 0.0 ? python_zero_division(at, line) : a / b;
}

/* The remainder has the sign of the divisor. */
static inline double python_modulo(double a, double b, PythonFile at, int line) {
    if (b == 0.0) return python_zero_division(at, line);
    const double rest = fmod(a, b);
    if (rest == 0.0) return copysign(0.0, b);
    return (rest < 0.0) != (b < 0.0) ? rest + b : rest;
}

static inline double python_floor_divide(double a, double b, PythonFile at, int line) {
    if (b == 0.0) return python_zero_division(at, line);
    const double rest = fmod(a, b);
    const double nearly = (a - rest) / b - (rest != 0.0 && (rest < 0.0) != (b < 0.0));
    if (nearly == 0.0) return copysign(0.0, a / b);
    return nearly - floor(nearly) > 0.5 ? floor(nearly) + 1.0 : floor(nearly);
}

static inline double python_result(double result, bool from_numbers, bool from_finite,
                                   PythonFile at, int line) {
    if ((isnan(result) && from_numbers) || (isinf(result) && from_finite))
        return python_fail("ValueError: math domain or range error", at, line);
    return result;
}

/* `volatile` keeps the compiler from folding the call, which may round unlike the library. */
static inline double python_call(double (*f)(double), volatile double x, PythonFile at, int line) {
    return python_result(f(x), !isnan(x), isfinite(x), at, line);
}

static inline double python_call2(double (*f)(double, double), volatile double x, volatile double y,
                                  PythonFile at, int line) {
    return python_result(f(x, y), !isnan(x) && !isnan(y), isfinite(x) && isfinite(y), at, line);
}

static inline double python_power(double a, double b, PythonFile at, int line) {
    if (a < 0.0 && isfinite(a) && isfinite(b) && b != floor(b))
        return python_native_limit("ValueError: a power cannot be complex in native code", at, line);
    return python_call2(pow, a, b, at, line);
}
