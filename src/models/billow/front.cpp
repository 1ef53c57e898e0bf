#include <fmt/core.h>

#include "billow/kernels.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/fourier.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/species.hpp"
#include "models/billow/problem.hpp"

namespace ejecta::billow {
namespace {

/// The points share a mass of one.
class FrontModel final : public Model {
public:
    FrontModel(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          launch_(device),
          clock_(problem_.dt),
          x_(device, problem_.points),
          v_(device, problem_.points),
          a_(device, problem_.points),
          work_(device, problem_.points),
          found_(device, 1),
          arena_(device),
          boxes_{{problem_.points, x_.data()}, 0, {}},
          area_(launch_, 1, problem_.points),
          fourier_(problem_.mode_columns > 0 ? problem_.points : 1) {
        while (boxes_.count(boxes_.levels) > 1 << Boxes::kFanBits) {
            ++boxes_.levels;
            boxes_.of[boxes_.levels] = arena_.array<Box>(boxes_.count(boxes_.levels));
        }
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        std::vector<Vec2> x;
        std::vector<Vec2> v;
        for (Index n = 0; n < problem_.points; ++n) {
            const expression::Point at{problem_.angle(n), 0, 0};
            const Vec2 outwards{std::cos(at[0]), std::sin(at[0])};
            x.push_back(problem_.shape.positive(at) * outwards);
            v.push_back(problem_.speed(at) * outwards);
            first_kinetic_ += dot(v.back(), v.back()) / 2 / problem_.points;
        }
        x_.upload(x);
        v_.upload(v);
        first_area_ = area_.of(Area{boxes_.outline})[0][0];
        accelerate(0);
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        archive.keep("first_area", first_area_);
        archive.keep("first_kinetic_energy", first_kinetic_);
        archive.keep("crossing_step", crossing_step_);
        archive.keep("crossing_time", crossing_time_);
        launch_.keep(archive, "points/x", x_);
        launch_.keep(archive, "points/v", v_);
        launch_.keep(archive, "points/a", a_);
        launch_.keep(archive, "points/work", work_);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const exec::Range range(launch_, exec::Steps{problem_.points});
        const FixedClock::Stretch stretch = clock_.plan(stop_time, 1);
        launch_(problem_.points, Push{front(), stretch.dt});
        accelerate(stretch.dt);
        clock_.pass(stretch, 1, problem_.points);
        if (crossing_step_ == 0) {
            for (int level = 1; level <= boxes_.levels; ++level)
                launch_(boxes_.count(level), BoundEdges{boxes_, level});
            launch_(problem_.points, FindCrossing{boxes_, found_.data()});
        }
        if (found_.read() == 0 || crossing_step_ > 0) return;
        crossing_step_ = progress().step;
        crossing_time_ = progress().time;
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    [[nodiscard]] std::string ending() const override {
        return crossing_step_ > 0 && problem_.stops_at_crossing ? "the front has crossed itself"
                                                                : "";
    }

    NamedValues<double> observe() override {
        const std::vector<Vec2> x = x_.download();
        const double share = 1.0 / problem_.points;
        Totals totals{1.0 * problem_.points, 1};
        for (const Vec2& v : v_.download()) {
            totals.momentum = totals.momentum + share * Vec3{v[0], v[1], 0};
            totals.kinetic += share * dot(v, v) / 2;
        }
        Work work{};
        for (const Work& own : work_.download())
            work = {work.net + share * own.net, work.gross + share * own.gross};
        Vec2 centre{};
        double perimeter = 0;
        for (std::size_t n = 0; n < x.size(); ++n) {
            centre = centre + share * x[n];
            perimeter += norm(x[(n + 1) % x.size()] - x[n]);
        }
        Fourier::Numbers radii;
        double mean_radius = 0;
        for (const Vec2& point : x)
            mean_radius += radii.emplace_back(share * norm(point - centre)).real();

        const double error =
            ratio_or_zero(totals.kinetic - first_kinetic_ - work.net, first_kinetic_ + work.gross);
        NamedValues<double> values = first_columns(totals, 2, error, progress());
        values.insert(values.end(), {{"work", work.net},
                                     {"area", area_.of(Area{boxes_.outline})[0][0]},
                                     {"perimeter", perimeter},
                                     {"mean_radius", mean_radius},
                                     {"crossing_time", crossing_time_}});
        if (problem_.mode_columns > 0) radii = fourier_(std::move(radii));
        for (int m = 1; m <= problem_.mode_columns; ++m)
            values.push_back({fmt::format("amplitude_{}", m), 2 * std::abs(radii[m])});
        return values;
    }

    Snapshot snapshot(bool /*with_particles*/) override {
        const std::vector<Vec2> x = x_.download();
        const std::vector<Vec2> v = v_.download();
        Snapshot shot{progress(), {}, {}};
        SpeciesBuilder(x.size(), 2)
            .vector("position", kLength, [&](auto n) { return x[n]; })
            .vector("velocity", kVelocity, [&](auto n) { return v[n]; })
            .add_to(shot, "front");
        return shot;
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {{"crossing_step", crossing_step_}};
    }
    [[nodiscard]] double step_traffic() const override {
        return 17.0 * sizeof(Vec2) * problem_.points;
    }

private:
    [[nodiscard]] Front front() const {
        return {boxes_.outline, v_.data(), a_.data(), work_.data()};
    }

    void accelerate(double dt) {
        launch_(problem_.points,
                Accelerate{front(), problem_.pressure, problem_.is_gas ? first_area_ : 0,
                           problem_.tension, area_.on_device(Area{boxes_.outline}).data(), dt});
    }

    Problem problem_;
    Launcher<Kernels> launch_;
    FixedClock clock_;
    exec::Buffer<Vec2> x_;
    exec::Buffer<Vec2> v_;
    exec::Buffer<Vec2> a_;
    exec::Buffer<Work> work_;
    exec::Buffer<Index> found_;
    exec::Arena arena_;
    Boxes boxes_;
    exec::RowSums<Launcher<Kernels>, Vec<double, 1>> area_;
    Fourier fourier_;
    double first_area_ = 0;
    double first_kinetic_ = 0;
    std::int64_t crossing_step_ = 0;
    double crossing_time_ = 0;
};

}  // namespace

std::unique_ptr<Model> make_front(exec::Device& device, const Problem& problem, Archive* saved) {
    return std::make_unique<FrontModel>(device, problem, saved);
}

}  // namespace ejecta::billow
