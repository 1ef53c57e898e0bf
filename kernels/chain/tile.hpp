// Takes one tile of the chains through many steps in a team's fast memory.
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
class Tile {
public:
    EJECTA_HD Tile(const Pass<Real>& pass, const Team& team, Index number)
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

    /// A step's last kick and the next one's first share a sweep, but stay two additions, so that
    /// the bits do not depend on where a pass ends.
    EJECTA_HD void run() {
        const force::Splitting<Real>& parts = pass_.splitting;
        const bool stirs = pass_.drives.thermostat.acts() || pass_.drives.ends[0].bath.acts() ||
                           pass_.drives.ends[1].bath.acts();
        // Baths act in the middle of Verlet's drift, and between the steps of the others.
        const bool between = stirs && parts.drifts > 1;
        load();
        Real drift_time = 0;
        for (int kicks = 0, step = 0, part = 0;; ++kicks) {
            drift(drift_time);
            if (part == 0 && parts.corrected) correct();
            const bool last = step == pass_.steps;
            const Real closing = part == 0 && step > 0 ? parts.kick[parts.drifts] : 0;
            const Real opening = last ? 0 : parts.kick[part];
            drift_time = last ? 0 : parts.drift[part];
            kick(closing, between && part == 0 ? 0 : opening);
            if (stirs && part == 0 && !last) {
                stir(pass_.first_step + step, between ? 0 : drift_time / 2);
                if (between) kick(0, opening);
            }
            move_ends(kicks, closing, opening, drift_time);
            if (last) break;
            if (++part < parts.drifts) continue;
            part = 0;
            ++step;
        }
        store();
    }

private:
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
    EJECTA_HD void store() const {
        const State<Real> to = pass_.to;
        bool doubt = lowest_margin_ <= 0;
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

    /// Runs the programs that there are, into the tension and the restoring force.
    EJECTA_HD void run_programs(bool for_corrector) const {
        for (int is_site = 0; is_site < 2; ++is_site) {
            const Derivatives<Real>& own = is_site != 0 ? pass_.of_site : pass_.of_bond;
            const force::Program<Real>& program = for_corrector ? own.stiffness : own.force;
            if (!program.is_present()) continue;
            const Numbers x = is_site != 0 ? displacement() : r_;
            const Numbers y = is_site != 0 ? restoring_force() : tension_;
            const Index count = is_site != 0 ? site_slots() : bond_slots();
            force::run(program, team_, {x.values, y.values, y.slopes, more_, pass_.tiling.pitch},
                       count);
            if constexpr (Tangent) {
                team_.template sweep<Real>(count, [x, y](auto at) {
                    at.store(y.slopes, at.load(y.slopes) * at.load(x.slopes));
                });
            }
        }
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

    /// Moves the sites, and finds the forces where they arrive.
    EJECTA_HD void drift(Real time) {
        pass_.of_bond.force.is_present() ? stretch_bonds(v_, time) : drift_under_law(time);
        displace_sites(v_, time);
        run_programs(false);
        close_bonds(true);
    }

    EJECTA_HD void drift_under_law(Real time) {
        pass_.bond.visit([&](const auto law) {
            const auto move = [law, time, r = r_, v = v_, tension = tension_,
                               next = width()](auto at) {
                const auto moved = r.load(at) + time * (v.load(at, next) - v.load(at));
                r.store(at, moved);
                tension.store(at, law.tension(moved));
                return law.margin(value_of(moved));
            };
            if (law.can_fail()) {
                lowest_margin_ =
                    min(team_.template least<Real>(bond_slots(), move), lowest_margin_);
            } else {
                team_.template sweep<Real>(bond_slots(), move);
            }
        });
    }

    /// Calls `use(at, push)` for all the sites. The acceleration is `push` times `common_mobility`.
    template <class Use>
    EJECTA_HD void accelerate(Use use) const {
        const auto force = [tension = tension_, last = -width()](auto at) {
            return tension.load(at) - tension.load(at, last);
        };
        if (is_on_site()) {
            accelerate(use, [force, restoring = restoring_force()](auto at) {
                return force(at) - restoring.load(at);
            });
        } else {
            accelerate(use, force);
        }
    }

    template <class Use, class Force>
    EJECTA_HD void accelerate(Use use, Force force) const {
        const Index count = site_slots();
        if (own_masses_ != nullptr) {
            team_.template sweep<Real>(count, [use, force, each = own_masses_](auto at) {
                use(at, at.load(each) * force(at));
            });
        } else {
            team_.template sweep<Real>(count, [use, force](auto at) { use(at, force(at)); });
        }
    }

    [[nodiscard]] EJECTA_HD Real common_mobility() const {
        return own_masses_ != nullptr ? 1 : inverse_masses_.common;
    }

    EJECTA_HD void kick(Real first_time, Real second_time) const {
        accelerate([first = first_time * common_mobility(),
                    second = second_time * common_mobility(), v = v_](auto at, auto push) {
            v.store(at, v.load(at) + first * push + second * push);
        });
    }

    /// Replaces each force by its change when the sites move by their accelerations.
    EJECTA_HD void correct() const {
        accelerate([scratch = scratch_, mobility = common_mobility()](auto at, auto push) {
            scratch.store(at, mobility * push);
        });
        close_sites(scratch_);
        run_programs(true);
        const auto each_bond = [&](auto change) {
            team_.template sweep<Real>(
                bond_slots(), [change, a = scratch_, tension = tension_, next = width()](auto at) {
                    tension.store(at, change(at, a.load(at, next) - a.load(at)));
                });
        };
        if (pass_.of_bond.force.is_present()) {
            each_bond([stiffness = tension_](auto at, auto by) { return stiffness.load(at) * by; });
        } else {
            pass_.bond.visit([&](const auto law) {
                each_bond([law, r = r_](auto at, auto by) {
                    return law.tension(Dual<decltype(by)>{r.load(at), by}).slope;
                });
            });
        }
        if (is_on_site()) {
            team_.template sweep<Real>(site_slots(),
                                       [own = restoring_force(), a = scratch_](auto at) {
                                           own.store(at, own.load(at) * a.load(at));
                                       });
        }
        close_bonds(false);
    }

    /// Gives a site its bath's new velocity. Returns how much further it goes for having kept the
    /// old one for `delay`.
    [[nodiscard]] EJECTA_HD auto stir_site(const Bath& bath, const Draw& draw, exec::Slot at,
                                           Real delay, double& heat) const {
        const auto old = v_.load(at);
        const auto stirred = bath.stir(old, inverse_masses_.at(at.index), draw, heat);
        v_.store(at, stirred);
        return delay * (old - stirred);
    }

    EJECTA_HD void stir(std::int64_t step, Real delay) const {
        for (int side = 0; side < 2; ++side) {
            const Bath& bath = pass_.drives.ends[side].bath;
            const Index row = shape().moving_site(side) - window_.first_site;
            if (!bath.acts() || !window_.shows(row)) continue;
            team_.each(width(), [&](Index column) {
                BoundaryLedger& ledger = ledgers_[2 * column + side];
                const Draw draw(pass_.drives.seed, Chance::kEndBath, window_.first_member + column,
                                side, step);
                const auto shift = stir_site(bath, draw, slot(row, column), delay, ledger.heat);
                const exec::Slot before = slot(row - 1, column);
                const exec::Slot after = slot(row, column);
                if (is_on_site()) displacement().store(after, displacement().load(after) + shift);
                if (row > 0) r_.store(before, r_.load(before) + shift);
                if (row < window_.rows - 1) r_.store(after, r_.load(after) - shift);
                for (int end = 0; end < 2; ++end) {
                    if (row == end_row(end))
                        ledgers_[2 * column + end].moved += static_cast<double>(value_of(shift));
                }
            });
        }
        if (pass_.drives.thermostat.acts()) stir_all(step, delay);
    }

    EJECTA_HD void stir_all(std::int64_t step, Real delay) const {
        team_.each(window_.rows, width(), [&](Index row, Index column) {
            const Index site = site_in(row, column);
            if (!shape().moves(site)) return;
            const Draw draw(pass_.drives.seed, Chance::kThermostat, window_.member(column), site,
                            step);
            double heat = 0;
            scratch_.store(slot(row, column), stir_site(pass_.drives.thermostat, draw,
                                                        slot(row, column), delay, heat));
            if (window_.owns(window_.place(row, column)))
                pass_.to.heat[item_in(row, column)] += heat;
        });
        close_sites(scratch_);
        stretch_bonds(scratch_, 1);
        displace_sites(scratch_, 1);
        each_end(
            [&](int side, Index row) { book_motion(side, scratch_.values + row * width(), 1); });
    }

    EJECTA_HD void book_motion(int side, const Real* speeds, Real time) const {
        if (shape().ends[side] == EndKind::kFixed) return;
        team_.each(width(), [&](Index column) {
            ledgers_[2 * column + side].moved += static_cast<double>(time * speeds[column]);
        });
    }

    /// After the pass's kick of that number, whose two parts took these times.
    EJECTA_HD void move_ends(int kicks, Real closing, Real opening, Real drift_time) const {
        close_sites(v_);
        each_end([&](int side, Index row) {
            if (shape().ends[side] == EndKind::kPiston) {
                const Stroke stroke = pass_.drives.ends[side].strokes[kicks];
                team_.each(width(), [&](Index column) {
                    const auto pull =
                        static_cast<double>(slot(row - side, column).load(tension_.values)) +
                        pass_.drives.tension_at_origin;
                    const double power = (2 * side - 1) * pull * stroke.speed;
                    double& work = ledgers_[2 * column + side].work;
                    work = work + static_cast<double>(closing) * power +
                           static_cast<double>(opening) * power;
                    v_.store(slot(row, column), static_cast<Real>(stroke.mean_speed));
                });
            }
            book_motion(side, v_.values + row * width(), drift_time);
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
    Real lowest_margin_ = 1;
};

template <class Real, bool Tangent>
struct Move {
    static constexpr const char* kName = "move";
    EJECTA_HOT_KERNEL;
    Pass<Real> pass;

    template <class Team>
    EJECTA_HD void operator()(const Team& team, Index tile) const {
        Tile<Real, Tangent, Team>(pass, team, tile).run();
    }
};

}  // namespace ejecta::chain
