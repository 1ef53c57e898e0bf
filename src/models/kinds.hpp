// Each model's folder defines its kind, and registry.cpp lists them.
#pragma once

#include "models/model.hpp"

namespace ejecta {

namespace pic {
[[nodiscard]] ModelKind model_kind();
}
namespace chain {
[[nodiscard]] ModelKind model_kind();
}
namespace dashpot {
[[nodiscard]] ModelKind model_kind();
}
namespace quanta {
[[nodiscard]] ModelKind model_kind();
}
namespace quad_fluid {
[[nodiscard]] ModelKind model_kind();
}
namespace network {
[[nodiscard]] ModelKind model_kind();
}
namespace pair_gas {
[[nodiscard]] ModelKind model_kind();
}
namespace billow {
[[nodiscard]] ModelKind model_kind();
}
namespace cluster {
[[nodiscard]] ModelKind model_kind();
}
namespace field_lines {
[[nodiscard]] ModelKind model_kind();
}

}  // namespace ejecta
