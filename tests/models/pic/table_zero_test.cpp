// The zero of a table's energy is its maker's choice, and must not matter.
#include <fmt/core.h>

#include "support.hpp"

namespace ejecta::test {
namespace {

class TableZero : public OnDevice {
protected:
    /// An ideal gas whose energy is `zero` when cold.
    [[nodiscard]] std::string gas_with(double zero) const {
        std::string rows = "density,specific_internal_energy,pressure\n";
        for (const double density : {0.01, 2.0}) {
            for (const double heat : {0.0, 4.0})
                rows += fmt::format("{},{},{}\n", density, zero + heat, 0.4 * density * heat);
        }
        return fmt::format(R"({{"eos": "table", "file": "{}"}})",
                           scratch_.write(fmt::format("{}.csv", zero), rows).string());
    }

    static void expect_same_flow(Simulation shifted, Simulation plain, double tolerance) {
        const auto expected = all_values(plain.snapshot(false));
        for (const auto& [name, values] : all_values(shifted.snapshot(false))) {
            if (name.find("energy") != std::string::npos) continue;
            for (std::size_t n = 0; n < values.size(); ++n)
                ASSERT_NEAR(values[n], expected.get(name)[n], tolerance) << name;
        }
        for (const auto& [name, count] : shifted.counters())
            EXPECT_TRUE(name != "negative_energies" || count == 0);
        EXPECT_LT(std::abs(shifted.observe().get("energy_error")), tolerance);
        EXPECT_TRUE(shifted.warnings().empty());
    }

private:
    Scratch scratch_;
};

TEST_P(TableZero, LeavesAShockTubeAsItIs) {
    for (const char* scheme : {"apic", "classic"}) {
        for (const auto& [precision, tolerance] : {std::pair{"double", 1e-10}, {"mixed", 1e-4}}) {
            const auto tube = [&, &bits = precision](double zero) {
                return finish(example(
                    "sod", {{"materials.gas", gas_with(zero)},
                            {"regions.1.pressure", "null"},
                            {"regions.1.specific_internal_energy", fmt::format("{}", zero + 2.5)},
                            {"grid.cells", "[24]"},
                            {"particles.per_cell", "4"},
                            {"time", R"({"max_steps": 12})"},
                            {"scheme", scheme},
                            {"precision", bits}}));
            };
            SCOPED_TRACE(fmt::format("{}, {}", scheme, precision));
            expect_same_flow(tube(-3), tube(0), tolerance);
        }
    }
}

TEST_P(TableZero, LeavesDashpotsAsTheyAre) {
    const auto tube = [&](double zero) {
        return finish(parse(R"({"model": "dashpot", "time": {"max_steps": 20}, "layers": [
                                {"upper": 0.5, "cells": 8, "material": "gas", "density": 1, "pressure": 1},
                                {"upper": 1, "cells": 8, "material": "gas", "density": 0.125, "pressure": 0.1}]})",
                            {{"materials.gas", gas_with(zero)}}));
    };
    expect_same_flow(tube(-2.2), tube(0), 1e-10);
}

ON_BOTH_DEVICES(TableZero);

}  // namespace
}  // namespace ejecta::test
