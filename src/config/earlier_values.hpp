// A run goes on with the physics that it began with, whatever later releases make the default.
#pragma once

#include "config/schema.hpp"

namespace ejecta::config {

/// Gives a stored configuration the `earlier` value of each key that it is too old to have.
void fill_earlier_values(const Node& stored, const Type& type);

/// Where `given` leaves out a key that has an `earlier` value, gives it that of `stored`, which has
/// been filled.
void keep_stored_values(const Node& given, const Node& stored, const Type& type);

}  // namespace ejecta::config
