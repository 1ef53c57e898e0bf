// Takes one tile of the chains through many steps in a team's fast memory.
#pragma once

#include "chain/tile_drives.hpp"

namespace ejecta::chain {

template <class Real, bool Tangent, class Team>
class Tile : private DrivenTile<Real, Tangent, Team> {
    using Base = DrivenTile<Real, Tangent, Team>;

public:
    EJECTA_HD Tile(const Pass<Real>& pass, const Team& team, Index number)
        : Base(pass, team, number) {}

    /// A step's last kick and the next one's first share a sweep, but stay two additions, so that
    /// the bits do not depend on where a pass ends.
    EJECTA_HD void run() {
        const force::Splitting<Real>& parts = pass_.splitting;
        const bool stirs = pass_.drives.thermostat.acts() || pass_.drives.ends[0].bath.acts() ||
                           pass_.drives.ends[1].bath.acts();
        // Baths act in the middle of Verlet's drift, and between the steps of the others.
        const bool between = stirs && parts.drifts > 1;
        this->load();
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
        this->store(lowest_margin_ <= 0);
    }

private:
    using Base::is_on_site, Base::displacement, Base::restoring_force, Base::site_slots,
        Base::width, Base::bond_slots, Base::close_sites, Base::close_bonds, Base::displace_sites,
        Base::stretch_bonds, Base::pass_, Base::team_, Base::r_, Base::v_, Base::tension_,
        Base::scratch_, Base::more_, Base::own_masses_, Base::inverse_masses_, Base::stir,
        Base::move_ends;
    using typename Base::Numbers;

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
