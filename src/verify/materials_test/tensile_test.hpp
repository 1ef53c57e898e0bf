// A bar with free sides, pulled or squeezed at one point of a solid's laws, with no grid.
#pragma once

#include "exact/measures.hpp"
#include "materials/material.hpp"

namespace ejecta::materials_test {

/// Against the true strain along the bar, and all as sizes.
struct TensileCurve {
    exact::Profile stress;
    std::vector<double> plastic_strain;
    double youngs_modulus = 0;
    double poisson_ratio = 0;
    double failure_strain = 0;  ///< zero if it held

    /// Where the plastic strain reaches this; NaN if it never does.
    [[nodiscard]] double stress_at(double plastic) const;
};

struct TensileTest {
    double last_strain;  ///< negative in compression
    double rate;         ///< in 1/s. No heat is lost, however slow it is
    double energy = 0;   ///< at the start
};

[[nodiscard]] TensileCurve run_tensile_test(const Material<double>& solid, double density,
                                            const TensileTest& test);

}  // namespace ejecta::materials_test
