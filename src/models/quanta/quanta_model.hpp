#pragma once

#include "models/model.hpp"

namespace ejecta::quanta {

[[nodiscard]] ModelKind model_kind();

}  // namespace ejecta::quanta
