#pragma once

#include <memory>
#include <span>

#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// The normal modes of the harmonic part of a chain, from 1 in order of frequency. A piston counts
/// as fixed, and rigid motion is no mode. In a ring of equal masses, the two waves of one length
/// count as one mode.
class Modes {
public:
    Modes() = default;
    Modes(const Modes&) = delete;
    Modes& operator=(const Modes&) = delete;
    virtual ~Modes() = default;

    [[nodiscard]] virtual double frequency(Index member, Index mode) const = 0;
    /// Such that the sum of mass times its square is one.
    [[nodiscard]] virtual double shape(Index member, Index mode, Index site) const = 0;
    /// Of each mode in turn, from each site's displacement and velocity.
    [[nodiscard]] virtual std::vector<double> energies(Index member, std::span<const double> x,
                                                       std::span<const double> v) const = 0;
};

[[nodiscard]] Index count_modes(const Problem& problem);
/// Empty if they can be found.
[[nodiscard]] std::string why_no_modes(const Problem& problem);

/// Sines and cosines if the masses are alike, and else the true eigenvectors.
[[nodiscard]] std::unique_ptr<Modes> make_modes(const Problem& problem);
[[nodiscard]] std::unique_ptr<Modes> make_eigenmodes(const Problem& problem);

}  // namespace ejecta::chain
