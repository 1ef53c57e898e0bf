// What baths and pistons do to a tile, and the books of that.
#pragma once

#include "chain/tile_arrays.hpp"

namespace ejecta::chain {

template <class Real, bool Tangent, class Team>
class DrivenTile : protected TileArrays<Real, Tangent, Team> {
    using Base = TileArrays<Real, Tangent, Team>;

protected:
    EJECTA_HD DrivenTile(const Pass<Real>& pass, const Team& team, Index number)
        : Base(pass, team, number) {}

    using Base::is_on_site, Base::displacement, Base::shape, Base::width, Base::slot, Base::site_in,
        Base::item_in, Base::end_row, Base::each_end, Base::close_sites, Base::displace_sites,
        Base::stretch_bonds, Base::pass_, Base::team_, Base::window_, Base::r_, Base::v_,
        Base::tension_, Base::scratch_, Base::inverse_masses_, Base::ledgers_;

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
};

}  // namespace ejecta::chain
