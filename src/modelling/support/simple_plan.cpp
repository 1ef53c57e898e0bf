#include "modelling/support/simple_plan.hpp"

#include <fmt/core.h>

#include "ejecta/error.hpp"

namespace ejecta {
namespace {

class RecipePlan final : public Plan {
public:
    explicit RecipePlan(Recipe recipe) : recipe_(std::move(recipe)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return recipe_.make(device, nullptr);
    }
    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return recipe_.make(device, &archive);
    }

    [[nodiscard]] Demand estimate(exec::DeviceKind /*device*/) const override {
        return recipe_.demand;
    }

    [[nodiscard]] Survey survey(exec::DeviceKind /*device*/, int /*threads*/) const override {
        recipe_.check();
        return {recipe_.demand, {}};
    }

    [[nodiscard]] std::string what_would_fit(
        exec::DeviceKind /*device*/,
        const std::function<bool(const Demand&)>& fits) const override {
        constexpr double kShrink = 0.95;
        Demand demand = recipe_.demand;
        while (demand.particles > 1 && !fits(demand)) {
            for (double* size :
                 {&demand.particles, &demand.device, &demand.most_device, &demand.readout,
                  &demand.host_work, &demand.checkpoint, &demand.mesh, &demand.species}) {
                *size *= kShrink;
            }
        }
        return recipe_.scaled(kShrink * demand.particles / recipe_.demand.particles);
    }

private:
    Recipe recipe_;
};

}  // namespace

std::unique_ptr<Plan> plan_of(Recipe recipe) {
    return std::make_unique<RecipePlan>(std::move(recipe));
}

Demand demand_of(double particles, const BytesEach& bytes) {
    Demand demand;
    demand.particles = particles;
    demand.device = demand.most_device = particles * bytes.device;
    demand.checkpoint = particles * bytes.checkpoint;
    demand.species = particles * bytes.snapshot;
    demand.host_work = particles * bytes.host_work;
    return demand;
}

NamedValues<double> first_columns(const Totals& totals, int dimension, double energy_error,
                                  const Progress& now) {
    if (!std::isfinite(totals.energy()))
        fail_at(now, "the energy is no longer finite. Lower time.step");
    NamedValues<double> values{{"particles", totals.particles}, {"mass", totals.mass}};
    for (int a = 0; a < dimension; ++a)
        values.push_back({std::string("momentum_") + "xyz"[a], totals.momentum[a]});
    values.insert(values.end(), {{"kinetic_energy", totals.kinetic},
                                 {"internal_energy", totals.internal},
                                 {"potential_energy", totals.potential},
                                 {"total_energy", totals.energy()},
                                 {"energy_error", energy_error}});
    return values;
}

void fail_at(const Progress& now, const std::string& cause) {
    throw RunFailure(fmt::format("step {}, t = {:.6g}: {}", now.step, now.time, cause));
}

}  // namespace ejecta
