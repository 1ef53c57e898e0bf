#pragma once

#include "models/pic/measure/workspace.hpp"

namespace ejecta::pic::measure {

/// Weighs what is shocked, melted and vaporised. Matter that has left counts as it was then.
class ShockTally {
public:
    ShockTally(Workspace& workspace, const ShockSettings& settings);

    void before_removal(const ParticleAccess& particles, const Index* list,
                        const exec::Live& places);
    void add_values(const ParticleAccess& particles, NamedValues<Result>& values);
    void keep(Archive& archive);

private:
    void add_sums(const ParticleAccess& particles, const Index* list, const exec::Live& items,
                  exec::ReproducibleSum* sums);

    Workspace& workspace_;
    std::vector<std::string> names_;  ///< of the terms; empty for those that say nothing
    std::vector<double> pressures_;   ///< by term
    exec::Buffer<PhaseLimits> limits_;
    exec::Buffer<exec::ReproducibleSum> departed_;
    exec::Buffer<exec::ReproducibleSum> sums_;
};

}  // namespace ejecta::pic::measure
