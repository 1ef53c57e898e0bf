#pragma once

#include <memory>
#include <span>

#include "chain/measures/modes.hpp"
#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// The normal modes of the harmonic part of a chain, from 1 in order of frequency. A piston counts
/// as fixed, and the motion of all together is no mode. In a ring of equal masses, the two waves of
/// one length count as one mode.
class Modes {
public:
    Modes() = default;
    Modes(const Modes&) = delete;
    Modes& operator=(const Modes&) = delete;
    virtual ~Modes() = default;

    [[nodiscard]] virtual double frequency(Index member, Index mode) const = 0;
    /// Such that the sum of mass times its square is one.
    [[nodiscard]] virtual double shape(Index member, Index mode, Index site) const = 0;
    /// Of each mode in turn.
    [[nodiscard]] virtual std::vector<double> energies(Index member,
                                                       std::span<const SiteValues> sites) const = 0;
    /// Empty unless the masses are alike.
    [[nodiscard]] virtual std::vector<Wave> waves() const { return {}; }
};

[[nodiscard]] Index count_modes(const Problem& problem);
/// A mode of equal masses has a node at a pinned site, and a crest half a bond beyond a free one.
/// So it is a harmonic of this period, which is 1, 2 or 4 times as long as the chain.
[[nodiscard]] std::int64_t wave_period(const Shape& shape);
[[nodiscard]] Projection projection_of(const Problem& problem);
/// Empty if they can be found.
[[nodiscard]] std::string why_no_modes(const Problem& problem);

/// Sines and cosines if the masses are alike, and else the true eigenvectors.
[[nodiscard]] std::unique_ptr<Modes> make_modes(const Problem& problem);
[[nodiscard]] std::unique_ptr<Modes> make_eigenmodes(const Problem& problem);

}  // namespace ejecta::chain
