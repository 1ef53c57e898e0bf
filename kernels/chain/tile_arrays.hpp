// One tile of the chains as it lies in a team's fast memory, with its ghost rows.
#pragma once

#include "chain/pass.hpp"

namespace ejecta::chain {

/// One of a tile's arrays. With a tangent it holds Duals, so that the same formulas move both.
template <class Real, bool Tangent>
struct Field {
    Real* values;
    Real* slopes;

    template <class Slots>
    [[nodiscard]] EJECTA_HD auto load(Slots at, Distance shift = 0) const {
        if constexpr (Tangent) {
            return Dual<decltype(at.load(values))>{at.load(values + shift),
                                                   at.load(slopes + shift)};
        } else {
            return at.load(values + shift);
        }
    }

    template <class Slots, class T>
    EJECTA_HD void store(Slots at, T number) const {
        at.store(values, value_of(number));
        if constexpr (kIsDual<T>) {
            at.store(slopes, number.slope);
        } else if constexpr (Tangent) {
            at.store(slopes, T{});
        }
    }
};

/// r, v and the tension; perhaps a scratch array, and u and its force; their tangents; and the
/// inverse masses.
constexpr int arrays_in_tile(bool tangent, bool with_scratch, bool on_site, bool with_masses) {
    return (3 + (with_scratch ? 1 : 0) + (on_site ? 2 : 0)) * (tangent ? 2 : 1) +
           (with_masses ? 1 : 0);
}

template <class Real, bool Tangent, class Team>
class TileArrays {
protected:
    EJECTA_HD TileArrays(const Pass<Real>& pass, const Team& team, Index number)
        : pass_(pass), team_(team), window_(pass.tiling.window(number)) {
        Real* next = reinterpret_cast<Real*>(team.memory());
        const auto take = [&](bool wanted) {
            Real* array = wanted ? next + pass.tiling.front : nullptr;
            if (wanted) next += pass.tiling.pitch;
            return array;
        };
        r_ = {take(true), take(Tangent)};
        v_ = {take(true), take(Tangent)};
        tension_ = {take(true), take(Tangent)};
        scratch_ = {take(pass.with_scratch), take(pass.with_scratch && Tangent)};
        inverse_masses_ = {own_masses_ = take(pass.inverse_masses.each != nullptr),
                           pass.inverse_masses.common};
        more_ = next + pass.tiling.front;
        next +=
            (pass.spare_registers + (is_on_site() ? 2 * kArraysInField : 0)) * pass.tiling.pitch;
        ledgers_ = reinterpret_cast<BoundaryLedger*>(next);
    }

    using Numbers = Field<Real, Tangent>;
    static constexpr int kArraysInField = Tangent ? 2 : 1;

    [[nodiscard]] EJECTA_HD bool is_on_site() const { return pass_.of_site.force.is_present(); }
    /// They are worked out when they are wanted, so that other chains spend no registers on them.
    [[nodiscard]] EJECTA_HD Numbers site_field(int number) const {
        Real* values =
            more_ + (pass_.spare_registers + number * kArraysInField) * pass_.tiling.pitch;
        return {values, values + pass_.tiling.pitch};
    }
    [[nodiscard]] EJECTA_HD Numbers displacement() const { return site_field(0); }
    [[nodiscard]] EJECTA_HD Numbers restoring_force() const { return site_field(1); }
    [[nodiscard]] EJECTA_HD Index site_slots() const { return window_.rows * width(); }

    [[nodiscard]] EJECTA_HD const Shape& shape() const { return pass_.tiling.shape; }
    [[nodiscard]] EJECTA_HD Index width() const { return window_.width; }
    /// Whether the last row leads to the first. A folded stretch's two halos may as well be joined.
    [[nodiscard]] EJECTA_HD bool is_ring() const {
        return window_.folded || (shape().periodic() && pass_.tiling.halo == 0);
    }
    [[nodiscard]] EJECTA_HD Index bond_slots() const {
        return (window_.rows - (is_ring() ? 0 : 1)) * width();
    }
    [[nodiscard]] EJECTA_HD exec::Slot slot(Index row, Index column) const {
        return {row * width() + column};
    }

    [[nodiscard]] EJECTA_HD Index site_in(Index row, Index column) const {
        const Index site = window_.first_site + window_.place(row, column);
        return site < 0                  ? site + shape().sites()
               : site >= shape().sites() ? site - shape().sites()
                                         : site;
    }

    [[nodiscard]] EJECTA_HD Index item_in(Index row, Index column) const {
        return window_.member(column) * shape().sites() + site_in(row, column);
    }

    [[nodiscard]] EJECTA_HD Index end_row(int side) const {
        return shape().end_site(side) - window_.first_site;
    }

    /// Calls `use(side, row)` for each true end of the chain that is in the window.
    template <class Use>
    EJECTA_HD void each_end(Use use) const {
        for (int side = 0; side < (shape().periodic() ? 1 : 2); ++side) {
            if (window_.shows(end_row(side))) use(side, end_row(side));
        }
    }

    EJECTA_HD void fill_row(Numbers field, Index row, Real value) const {
        team_.each(width(), [&](Index column) { field.store(slot(row, column), value); });
    }

    /// Fills the ghost row beyond the last, for a direction of 1, or before the first, for -1.
    EJECTA_HD void close_ring(Numbers field, int direction) const {
        const Index ghost = direction > 0 ? window_.rows : -1;
        team_.each(width(), [&](Index column) {
            const Index source = window_.folded ? (column + direction) & (width() - 1) : column;
            field.store(slot(ghost, column),
                        field.load(slot(ghost - direction * window_.rows, source)));
        });
    }

    /// For what the sites have: it is zero at a pinned end, and a ring's last site needs the
    /// first's.
    EJECTA_HD void close_sites(Numbers field) const {
        if (is_ring()) close_ring(field, 1);
        each_end([&](int side, Index row) {
            if (is_pinned(shape().ends[side])) fill_row(field, row, 0);
        });
    }

    /// The tension beyond each end. An outside pressure is constant, so it has no correction.
    EJECTA_HD void close_bonds(bool with_pressure) const {
        if (is_ring()) close_ring(tension_, -1);
        each_end([&](int side, Index row) {
            const auto pressure = static_cast<Real>(pass_.drives.ends[side].pressure);
            if (pressure != 0) fill_row(tension_, row + side - 1, with_pressure ? -pressure : 0);
        });
    }

    EJECTA_HD void load() const {
        const State<Real> from = pass_.from;
        team_.each(width(), window_.rows, [&](Index column, Index row) {
            const Index item = item_in(row, column);
            const Distance at = slot(row, column).index;
            r_.values[at] = from.r[item];
            v_.values[at] = from.v[item];
            if constexpr (Tangent) {
                r_.slopes[at] = from.tangent_r[item];
                v_.slopes[at] = from.tangent_v[item];
            }
            if (is_on_site()) {
                displacement().values[at] = from.u[item];
                if constexpr (Tangent) displacement().slopes[at] = from.tangent_u[item];
            }
            if (own_masses_ != nullptr) own_masses_[at] = pass_.inverse_masses.each[item];
            if (from.heat != nullptr && window_.owns(window_.place(row, column)))
                pass_.to.heat[item] = from.heat[item];
        });
        team_.each(2 * window_.members(), [&](Index end) {
            ledgers_[end] = from.ledgers[2 * window_.first_member + end];
        });
        fill_row(tension_, -1, 0);
        fill_row(tension_, window_.rows - 1, 0);
        if (is_ring()) close_ring(v_, 1);
    }

    /// Adding zero makes the two signs of zero one.
    EJECTA_HD void store(bool doubt) const {
        const State<Real> to = pass_.to;
        team_.each(width(), window_.rows, [&](Index column, Index row) {
            const Index place = window_.place(row, column);
            if (!window_.owns(place)) return;
            const Index item =
                window_.member(column) * shape().sites() + window_.first_site + place;
            const Distance at = slot(row, column).index;
            to.r[item] = r_.values[at] + 0;
            to.v[item] = v_.values[at] + 0;
            if constexpr (Tangent) {
                to.tangent_r[item] = r_.slopes[at] + 0;
                to.tangent_v[item] = v_.slopes[at] + 0;
            }
            if (is_on_site()) {
                to.u[item] = displacement().values[at] + 0;
                if constexpr (Tangent) to.tangent_u[item] = displacement().slopes[at] + 0;
            }
            doubt |= nan_unless_finite(r_.values[at] + v_.values[at]) != 0;
        });
        each_end([&](int side, Index row) {
            if (!window_.owns(row)) return;
            team_.each(width(), [&](Index column) {
                to.ledgers[2 * (window_.first_member + column) + side] =
                    ledgers_[2 * column + side];
            });
        });
        if (doubt) exec::count_atomically(pass_.doubts);
    }

    EJECTA_HD void displace_sites(Numbers by, Real factor) const {
        if (!is_on_site()) return;
        team_.template sweep<Real>(site_slots(), [u = displacement(), by, factor](auto at) {
            u.store(at, u.load(at) + factor * by.load(at));
        });
    }

    EJECTA_HD void stretch_bonds(Numbers by, Real factor) const {
        team_.template sweep<Real>(bond_slots(), [r = r_, by, factor, next = width()](auto at) {
            r.store(at, r.load(at) + factor * (by.load(at, next) - by.load(at)));
        });
    }

    const Pass<Real>& pass_;
    const Team& team_;
    Window window_;
    Numbers r_{};
    Numbers v_{};
    Numbers tension_{};
    Numbers scratch_{};
    Real* more_ = nullptr;  ///< the spare registers, and then the sites' two fields
    Real* own_masses_ = nullptr;
    InverseMasses<Real> inverse_masses_{};
    BoundaryLedger* ledgers_ = nullptr;
};

}  // namespace ejecta::chain
