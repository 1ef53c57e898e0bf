// The kernels that treat particles as columns, and so are compiled only once for each device.
#pragma once

#include <variant>

#include "binning/migration.hpp"

namespace ejecta::binning {

using Kernels =
    std::variant<ExportColumn, ListLeavers, DropLeavers, UnpackGuests, SeatGuests, PickEvery>;

}  // namespace ejecta::binning
