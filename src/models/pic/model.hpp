#pragma once

#include "modelling/model.hpp"
#include "models/pic/solver/growth_limit.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

[[nodiscard]] std::unique_ptr<Model> start_model(exec::Device& device,
                                                 parallel::Communicator& communicator,
                                                 const Problem& problem, GrowthLimit growth,
                                                 const std::string& source);
[[nodiscard]] std::unique_ptr<Model> restore_model(exec::Device& device,
                                                   parallel::Communicator& communicator,
                                                   Problem problem, GrowthLimit growth,
                                                   Archive& saved);

}  // namespace ejecta::pic
