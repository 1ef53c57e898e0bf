#pragma once

#include "models/model.hpp"

namespace ejecta::chain {

[[nodiscard]] ModelKind model_kind();

}  // namespace ejecta::chain
