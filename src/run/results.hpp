// A run's results, as files and as text.
#pragma once

#include <array>
#include <filesystem>

#include "ejecta/configuration.hpp"
#include "ejecta/state.hpp"

namespace ejecta::run {

/// The file of every listing that a model can give, and a result that comes with it.
inline constexpr std::array kListings{std::pair("crater.csv", "crater_radius"),
                                      std::pair("ejecta.csv", "ejecta_mass"),
                                      std::pair("fragments.csv", "fragment_count"),
                                      std::pair("correlations.csv", "stretch_variance"),
                                      std::pair("heat_current.csv", "green_kubo_time"),
                                      std::pair("members.csv", "members")};

/// Those that the model reads off its history.
[[nodiscard]] NamedValues<Result> results_of_history(const Configuration& resolved,
                                                     const std::filesystem::path& history);

/// Each as `<name>.csv`, whole or not at all.
void write_listings(const std::filesystem::path& folder, const NamedValues<Listing>& listings);

/// A line for each, in units that suit its size.
[[nodiscard]] std::string result_lines(const NamedValues<Result>& values);

}  // namespace ejecta::run
