#pragma once

#include "models/model.hpp"

namespace ejecta::dashpot {

[[nodiscard]] ModelKind model_kind();

}  // namespace ejecta::dashpot
