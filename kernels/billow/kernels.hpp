// Pasta and Ulam's billowing front: a closed polygon, counter-clockwise, that moves along its
// normal.
#pragma once

#include <variant>

#include "billow/crossing.hpp"
#include "billow/third_order.hpp"
#include "exec/row_sums.hpp"

namespace ejecta::billow {

/// The work done on one point of unit mass, and the same without its sign.
struct Work {
    double net;
    double gross;
};

struct Front {
    Outline outline;
    Vec2* v;
    Vec2* a;
    Work* work;

    /// By the trapezoid rule, so that the ledger shows the integrator's error.
    EJECTA_HD void book(Index n, double time) const {
        const double done = time * dot(a[n], v[n]);
        work[n] = {work[n].net + done, work[n].gross + std::abs(done)};
    }
};

struct Push {
    static constexpr const char* kName = "move";
    Front front;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        front.book(n, dt / 2);
        front.v[n] = front.v[n] + dt / 2 * front.a[n];
        front.outline.x[n] = front.outline.x[n] + dt * front.v[n];
    }
};

struct Area {
    static constexpr const char* kName = "area";
    Outline outline;

    EJECTA_HD Vec<double, 1> operator()(Index /*row*/, Index n) const {
        return {cross(outline.x[n], outline.after(n)) / 2};
    }
};

struct Accelerate {
    static constexpr const char* kName = "pressure";
    Front front;
    double pressure;
    double first_area;  ///< zero if the pressure is constant
    double tension;
    const Vec<double, 1>* area;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        const Outline& outline = front.outline;
        const Vec2 before = outline.x[n] - outline.x[(n == 0 ? outline.count : n) - 1];
        const Vec2 after = outline.after(n) - outline.x[n];
        const Vec2 chord = before + after;
        const double curvature =
            ratio_or_zero(2 * cross(before, after), norm(before) * norm(after) * norm(chord));
        const double push =
            (first_area > 0 ? pressure * first_area / (*area)[0] : pressure) - tension * curvature;
        front.a[n] = ratio_or_zero(push, norm(chord)) * Vec2{chord[1], -chord[0]};
        front.v[n] = front.v[n] + dt / 2 * front.a[n];
        front.book(n, dt / 2);
    }
};

using Kernels = std::variant<Push, exec::RowPieces<Area>, exec::RowRest<Area>, Accelerate,
                             BoundEdges, FindCrossing, StepModes>;

}  // namespace ejecta::billow
