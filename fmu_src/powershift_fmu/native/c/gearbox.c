/* Mirrors paper.py, real_clutch.py and gearbox.py operation for operation, for the same bits.
 * Those files give the reasons. */

/* A fused multiply-add rounds once where Python rounds twice. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#endif

#include "gearbox.h"

#include <math.h>

#if defined(__GNUC__)
#define INLINE inline __attribute__((always_inline))
#else
#define INLINE inline
#endif

typedef struct {
    double w1, w2, Mca, Mcb;
    bool locked_a, locked_b;
} Solution;

static inline double clamp(double torque, double capacity) {
    return torque > capacity ? capacity : torque < -capacity ? 0.0 - capacity : torque;
}

static inline double positive_part(double x) { return x > 0.0 ? x : 0.0; }

/* ---- The paper's step ---- */

static INLINE Solution paper_step(double J1, double J2, double Ra, double Rb, double w1, double w2,
                                  double M1, double M2, double Kca, double Kcb, double Ts) {
    /* A demand that equals the capacity must hold, whichever way its last bits were rounded. */
    const double round_off = POWERSHIFT_ROUND_OFF * (fabs(M1) + fabs(M2) + (Kca < Kcb ? Kca : Kcb));

    /* Full lock: the torques that stop both shafts in this step. */
    const double stop1 = M1 + J1 / Ts * w1;
    const double stop2 = M2 + J2 / Ts * w2;
    double Mca = (Rb * stop1 + stop2) / (Rb - Ra);
    double Mcb = (Ra * stop1 + stop2) / (Ra - Rb);
    if (fabs(Mca) <= Kca + round_off && fabs(Mcb) <= Kcb + round_off)
        return (Solution){0.0, 0.0, clamp(Mca, Kca), clamp(Mcb, Kcb), Kca > 0.0, Kcb > 0.0};

    /* The slips at the end of the step are N - JR Mc. */
    const double Js1 = Ts / J1;
    const double Js2 = Ts / J2;
    const double JR11 = Js1 + Ra * Ra * Js2;
    const double JR12 = Js1 + Ra * Rb * Js2;
    const double JR22 = Js1 + Rb * Rb * Js2;
    const double N1 = (w1 - Ra * w2) + (Js1 * M1 - Ra * Js2 * M2);
    const double N2 = (w1 - Rb * w2) + (Js1 * M1 - Rb * Js2 * M2);

    /* Each clutch in turn takes the torque that engages its gear, as far as its capacity goes. */
    Mca = clamp(Mca, Kca);
    const double engage_b = (N2 - JR12 * Mca) / JR22;
    Mcb = clamp(engage_b, Kcb);
    const double engage_a = (N1 - JR12 * Mcb) / JR11;
    Mca = clamp(engage_a, Kca);

    w1 += Js1 * (M1 - Mca - Mcb);
    w2 += Js2 * (M2 + Ra * Mca + Rb * Mcb);

    /* A clutch that got its torque is locked. Make its slip exactly zero, keeping the momentum. */
    if (Kca > 0.0 && fabs(engage_a) <= Kca + round_off) {
        w2 += Ra * Js2 / JR11 * (w1 - Ra * w2);
        return (Solution){Ra * w2, w2, Mca, Mcb, true, false};
    }
    if (Kcb > 0.0 && fabs(engage_b) <= Kcb + round_off) {
        w2 += Rb * Js2 / JR22 * (w1 - Rb * w2);
        return (Solution){Rb * w2, w2, Mca, Mcb, false, true};
    }
    return (Solution){w1, w2, Mca, Mcb, false, false};
}

/* ---- Real clutches ---- */

static double lagged(double command, double capacity, double lag, double Ts) {
    capacity = command + (capacity - command) * (lag / (lag + Ts));
    return command == 0.0 && capacity < POWERSHIFT_RELEASED ? 0.0 : capacity;
}

static double same_slips(double w1, double w2, double Ra, double Rb, double new_Ra, double new_Rb) {
    if (new_Ra == Ra && new_Rb == Rb) return w1;
    const double slip_a = w1 - Ra * w2;
    const double slip_b = w1 - Rb * w2;
    return fabs(slip_a) < fabs(slip_b) ? new_Ra * w2 + slip_a : new_Rb * w2 + slip_b;
}

/* With implicit drag and damping, this gearbox is an ideal one in the speeds (w1 - r w2, w2). */
static Solution viscous_step(const PowershiftParameters *p, const PowershiftState *s, double M1,
                             double M2, double Kca, double Kcb, double Ts) {
    const double drag_a = Ts * p->drag_a;
    const double drag_b = Ts * p->drag_b;
    const double shaft1 = p->J1 + Ts * p->damping1;
    const double shaft2 = p->J2 + Ts * p->damping2;
    const double J1 = shaft1 + drag_a + drag_b;
    const double r = (drag_a * p->Ra + drag_b * p->Rb) / J1;
    const double Ra = p->Ra - r;
    const double Rb = p->Rb - r;
    const double J2 = shaft2 + shaft1 * r * r + drag_a * Ra * Ra + drag_b * Rb * Rb;

    M1 -= p->damping1 * s->w1;
    M2 += r * M1 - p->damping2 * s->w2 + Ra * p->drag_a * s->slip_a + Rb * p->drag_b * s->slip_b;
    M1 -= p->drag_a * s->slip_a + p->drag_b * s->slip_b;

    const double u = same_slips(s->w1, s->w2, p->Ra, p->Rb, Ra, Rb);
    Solution x = paper_step(J1, J2, Ra, Rb, u, s->w2, M1, M2, Kca, Kcb, Ts);
    x.w1 = same_slips(x.w1, x.w2, Ra, Rb, p->Ra, p->Rb);

    x.Mca += p->drag_a * (x.w1 - p->Ra * x.w2);
    x.Mcb += p->drag_b * (x.w1 - p->Rb * x.w2);
    return x;
}

/* Chooses the sliding or the static limit for each clutch, in at most three solves. */
static Solution friction_step(const PowershiftParameters *p, const PowershiftState *s, double M1,
                              double M2, double Kca, double Kcb, double Ts) {
    const double slide_a = Kca * positive_part(1.0 + p->friction_slope_a * fabs(s->slip_a));
    const double slide_b = Kcb * positive_part(1.0 + p->friction_slope_b * fabs(s->slip_b));
    const Solution sliding = viscous_step(p, s, M1, M2, slide_a, slide_b, Ts);

    const double hold_a = p->peak_a * Kca;
    const double hold_b = p->peak_b * Kcb;
    bool static_a = hold_a > slide_a && s->slip_a * (sliding.w1 - p->Ra * sliding.w2) <= 0.0;
    bool static_b = hold_b > slide_b && s->slip_b * (sliding.w1 - p->Rb * sliding.w2) <= 0.0;

    for (int pass = 0; pass < 2; pass++) {
        if ((sliding.locked_a || !static_a) && (sliding.locked_b || !static_b)) break;
        const double limit_a = static_a ? hold_a : slide_a;
        const double limit_b = static_b ? hold_b : slide_b;
        const Solution holding = viscous_step(p, s, M1, M2, limit_a, limit_b, Ts);
        if ((holding.locked_a || !static_a) && (holding.locked_b || !static_b)) return holding;
        static_a = static_a && holding.locked_a;
        static_b = static_b && holding.locked_b;
    }
    return sliding;
}

/* ---- The whole gearbox ---- */

static bool same(double x, double y) { return fabs(x - y) <= POWERSHIFT_ROUND_OFF * fabs(x); }

bool powershift_ratios_differ(const PowershiftParameters *p) { return !same(p->Ra, p->Rb); }

PowershiftState powershift_start(const PowershiftParameters *p) {
    const double w1 = p->w1_start, w2 = p->w2_start;
    return (PowershiftState){
        .w1 = w1,
        .w2 = w2,
        .slip_a = same(w1, p->Ra * w2) ? 0.0 : w1 - p->Ra * w2,
        .slip_b = same(w1, p->Rb * w2) ? 0.0 : w1 - p->Rb * w2,
        .temperature_a = p->oil_temperature,
        .temperature_b = p->oil_temperature,
    };
}

bool powershift_step(const PowershiftParameters *p, PowershiftState *s, const PowershiftInputs *u,
                     double Ts) {
    double Kca = positive_part(u->Kca);
    double Kcb = positive_part(u->Kcb);
    if (p->lag_a != 0.0 && s->started != 0.0) Kca = lagged(Kca, s->capacity_a, p->lag_a, Ts);
    if (p->lag_b != 0.0 && s->started != 0.0) Kcb = lagged(Kcb, s->capacity_b, p->lag_b, Ts);

    /* No term is negative, and one comparison is quicker than eight. */
    const bool ideal = (p->peak_a - 1.0) + (p->peak_b - 1.0) + fabs(p->friction_slope_a) +
                       fabs(p->friction_slope_b) + p->drag_a + p->drag_b + p->damping1 +
                       p->damping2 == 0.0;
    const Solution x =
        ideal ? paper_step(p->J1, p->J2, p->Ra, p->Rb, s->w1, s->w2, u->M1, u->M2, Kca, Kcb, Ts)
              : friction_step(p, s, u->M1, u->M2, Kca, Kcb, Ts);
    const double slip_a = x.w1 - p->Ra * x.w2;
    const double slip_b = x.w1 - p->Rb * x.w2;

    const double power_a = positive_part(x.Mca * 0.5 * (s->slip_a + slip_a));
    const double power_b = positive_part(x.Mcb * 0.5 * (s->slip_b + slip_b));
    const double net_a = power_a - p->cooling_a * (s->temperature_a - p->oil_temperature);
    const double net_b = power_b - p->cooling_b * (s->temperature_b - p->oil_temperature);

    const PowershiftState next = {
        .w1 = x.w1,
        .w2 = x.w2,
        .phi1 = s->phi1 + Ts * 0.5 * (s->w1 + x.w1),
        .phi2 = s->phi2 + Ts * 0.5 * (s->w2 + x.w2),
        .Mca = x.Mca,
        .Mcb = x.Mcb,
        .Mout = p->Ra * x.Mca + p->Rb * x.Mcb,
        .slip_a = slip_a,
        .slip_b = slip_b,
        .locked_a = x.locked_a,
        .locked_b = x.locked_b,
        .gear = x.locked_a + 2 * x.locked_b,
        .loss_power_a = power_a,
        .loss_power_b = power_b,
        .heat_a = s->heat_a + Ts * power_a,
        .heat_b = s->heat_b + Ts * power_b,
        .capacity_a = Kca,
        .capacity_b = Kcb,
        .temperature_a = s->temperature_a + net_a * (Ts / (p->heat_capacity_a + Ts * p->cooling_a)),
        .temperature_b = s->temperature_b + net_b * (Ts / (p->heat_capacity_b + Ts * p->cooling_b)),
        .started = 1.0,
    };
    if (!isfinite(POWERSHIFT_SUM(next))) return false;
    *s = next;
    return true;
}
