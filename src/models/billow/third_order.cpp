#include <fmt/core.h>

#include "billow/kernels.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/fourier.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/species.hpp"
#include "models/billow/problem.hpp"

namespace ejecta::billow {
namespace {

class ThirdOrder final : public Model {
public:
    ThirdOrder(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          launch_(device),
          clock_(problem_.dt),
          fourier_(problem_.points),
          modes_(device, 2 * waves()) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        std::vector<Mode> modes(modes_.size());
        for (int order = 0; order < 2; ++order) {
            Fourier::Numbers values;
            for (Index n = 0; n < problem_.points; ++n)
                values.emplace_back(
                    (order == 0 ? problem_.shape : problem_.speed)({problem_.angle(n), 0, 0}) /
                    problem_.points);
            values = fourier_(std::move(values));
            for (Index k = 0; k < waves(); ++k) {
                const double both_ways = k == 0 || 2 * k == problem_.points ? 1 : 2;
                modes[2 * k][order] = both_ways * values[k].real();
                modes[2 * k + 1][order] = -both_ways * values[k].imag();
            }
        }
        for (Index n = 0; n < 2 * waves(); ++n) modes[n][3] = stored(modes[n], n);
        modes_.upload(modes);
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        launch_.keep(archive, "modes", modes_);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const exec::Range range(launch_, exec::Steps{problem_.points});
        const FixedClock::Stretch stretch = clock_.plan(stop_time, 1);
        launch_(2 * waves(), StepModes{modes_.data(), stretch.dt});
        clock_.pass(stretch, 1, problem_.points);
        if (const Mode last = modes_.read(2 * waves() - 2); !std::isfinite(last[3]))
            fail_at(progress(),
                    "the shortest waves have grown out of range, as this equation's do. Use fewer "
                    "points, or end sooner");
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        const std::vector<Mode> modes = modes_.download();
        Totals totals{1.0 * problem_.points, 1, {0, modes[0][1], 0}};
        double imbalance = 0;
        double scale = 0;
        for (Index n = 0; n < 2 * waves(); ++n) {
            totals.kinetic += square(modes[n][1]) / (n == 0 ? 2 : 4);
            imbalance += stored(modes[n], n) - modes[n][3];
            scale += square(modes[n][2]) + std::abs(modes[n][3]);
        }
        NamedValues<double> values =
            first_columns(totals, 2, ratio_or_zero(imbalance, scale), progress());
        for (int m = 1; m <= problem_.mode_columns; ++m)
            values.push_back(
                {fmt::format("amplitude_{}", m), std::hypot(modes[2 * m][0], modes[2 * m + 1][0])});
        return values;
    }

    Snapshot snapshot(bool /*with_particles*/) override {
        const std::vector<Mode> modes = modes_.download();
        const auto along_x = [&](int order) {
            Fourier::Numbers terms;
            for (Index k = 0; k < waves(); ++k)
                terms.emplace_back(modes[2 * k][order], modes[2 * k + 1][order]);
            return fourier_(std::move(terms));
        };
        const Fourier::Numbers y = along_x(0);
        const Fourier::Numbers speed = along_x(1);
        Snapshot shot{progress(), {}, {}};
        SpeciesBuilder(y.size(), 2)
            .vector("position", kLength,
                    [&](auto n) {
                        return Vec2{problem_.angle(static_cast<Index>(n)), y[n].real()};
                    })
            .vector("velocity", kVelocity,
                    [&](auto n) {
                        return Vec2{0, speed[n].real()};
                    })
            .add_to(shot, "front");
        return shot;
    }

    [[nodiscard]] double step_traffic() const override { return 4.0 * sizeof(Mode) * waves(); }

private:
    [[nodiscard]] Index waves() const { return problem_.points / 2 + 1; }

    [[nodiscard]] static double stored(const Mode& mode, Index item) {
        return square(mode[2]) / 2 + square(std::floor(item / 2.0)) * mode[0] * mode[1];
    }

    Problem problem_;
    Launcher<Kernels> launch_;
    FixedClock clock_;
    Fourier fourier_;
    exec::Buffer<Mode> modes_;
};

}  // namespace

std::unique_ptr<Model> make_third_order(exec::Device& device, const Problem& problem,
                                        Archive* saved) {
    return std::make_unique<ThirdOrder>(device, problem, saved);
}

}  // namespace ejecta::billow
