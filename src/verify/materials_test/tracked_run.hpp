#pragma once

#include <unordered_map>

#include "exec/vectors.hpp"
#include "verify/materials_test/material_under_test.hpp"

namespace ejecta::materials_test {

struct Particle {
    Vec2 label;  ///< where it started
    Vec2 x;
    Vec2 v;  ///< less the drift
    double mass;
};

/// A run whose particles are followed from the start. Any that come in later are left out.
class TrackedRun {
public:
    TrackedRun(const MaterialUnderTest& subject, const Setup& setup)
        : simulation_(subject.start(setup)),
          species_(subject.model() == "pic"        ? "it"
                   : subject.model() == "pair_gas" ? "points"
                                                   : "nodes"),
          drift_(setup.drift) {
        const Species first = simulation_.snapshot().species.get(species_);
        for (std::size_t n = 0; n < first.ids.size(); ++n)
            labels_[first.ids[n]] = vector_of(first, "position", n);
    }

    std::vector<Particle> at(double time) {
        simulation_.advance(time);
        const Species now = simulation_.snapshot().species.get(species_);
        const std::vector<double>& mass = now.records.get("mass").values();
        std::vector<Particle> particles;
        for (std::size_t n = 0; n < now.ids.size(); ++n) {
            if (const auto label = labels_.find(now.ids[n]); label != labels_.end())
                particles.push_back({label->second, vector_of(now, "position", n),
                                     vector_of(now, "velocity", n) - Vec2{drift_, 0}, mass[n]});
        }
        return particles;
    }

    [[nodiscard]] double energy_error() {
        return std::abs(simulation_.observe().get("energy_error"));
    }
    [[nodiscard]] Simulation& simulation() { return simulation_; }

private:
    static Vec2 vector_of(const Species& species, const char* record, std::size_t n) {
        const auto& components = species.records.get(record).components;
        return {components[0].value[n], components[1].value[n]};
    }

    Simulation simulation_;
    std::string species_;
    double drift_;
    std::unordered_map<std::uint64_t, Vec2> labels_;
};

}  // namespace ejecta::materials_test
