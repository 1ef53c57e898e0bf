#include "modelling/support/simple_plan.hpp"

#include <fmt/core.h>

#include "ejecta/error.hpp"

namespace ejecta {
namespace {

class SimplePlan final : public Plan {
public:
    explicit SimplePlan(PlanParts parts) : parts_(std::move(parts)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return parts_.make(device, nullptr);
    }
    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return parts_.make(device, &archive);
    }

    [[nodiscard]] bool fills_gpu() const override {
        return parts_.memory.particles >= parts_.least_particles_for_gpu;
    }

    [[nodiscard]] MemoryEstimate estimate(exec::DeviceKind /*device*/) const override {
        return parts_.memory;
    }

    [[nodiscard]] Validation validate(exec::DeviceKind /*device*/, int /*threads*/) const override {
        parts_.check();
        return {parts_.memory, {}};
    }

    [[nodiscard]] std::string what_would_fit(exec::DeviceKind /*device*/,
                                             const Fits& fits) const override {
        constexpr double kShrink = 0.95;
        MemoryEstimate memory = parts_.memory;
        while (memory.particles > 1 && !fits(memory)) {
            for (double* size :
                 {&memory.particles, &memory.device, &memory.most_device, &memory.readout,
                  &memory.host_work, &memory.checkpoint, &memory.mesh, &memory.species}) {
                *size *= kShrink;
            }
        }
        return parts_.scaled(kShrink * memory.particles / parts_.memory.particles);
    }

private:
    PlanParts parts_;
};

}  // namespace

std::unique_ptr<Plan> simple_plan(PlanParts parts) {
    return std::make_unique<SimplePlan>(std::move(parts));
}

MemoryEstimate estimate_memory(double particles, const BytesEach& bytes) {
    MemoryEstimate memory;
    memory.particles = particles;
    memory.device = memory.most_device = particles * bytes.device;
    memory.checkpoint = particles * bytes.checkpoint;
    memory.species = particles * bytes.snapshot;
    memory.host_work = particles * bytes.host_work;
    return memory;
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
