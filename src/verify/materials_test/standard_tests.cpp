#include "verify/materials_test/standard_tests.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "verify/materials_test/tensile_test.hpp"
#include "verify/materials_test/tracked_run.hpp"

namespace ejecta::materials_test {
namespace {

using exact::Profile;
using std::numbers::pi;

/// Speeds are given over the material's sound speed c, and moduli over its density times c².
class StandardTests {
public:
    StandardTests(const MaterialUnderTest& subject, MaterialReport& findings, bool moving)
        : subject_(subject), c_(subject.sound_speed()), findings_(findings), moving_(moving) {}

    void run(const std::string& only) {
        only_ = only;
        for (const int degrees : {0, 45}) {
            for (const bool shear : {false, true})
                attempt(fmt::format("{} wave, {}°", shear ? "shear" : "pressure", degrees),
                        [&] { wave(degrees, shear); });
        }
        attempt("moduli", [&] { moduli(); });
        if (subject_.is_solid() && !moving_) {
            attempt("bar in tension", [&] { bar(1); });
            attempt("bar in compression", [&] { bar(-1); });
        }
        // A lattice's points would pass each other at a fluid's speeds.
        for (const double mach : {0.1, subject_.is_fluid() ? 1.0 : 0.2})
            attempt(fmt::format("shock, piston at {} c", mach), [&] { shock(mach * c_); });
        attempt("explosion", [&] { explosion(); });
        attempt("impact", [&] { impact(); });
    }

private:
    void attempt(const std::string& test, const std::function<void()>& trial) {
        if (test.find(only_) == std::string::npos) return;
        test_ = test;
        try {
            trial();
        } catch (const RunFailure& failure) {
            excuse(std::string("the run failed at ") + failure.what());
        }
    }

    void note(const std::string& measure, double value) {
        findings_.results.push_back({test_, measure, moving_, value, ""});
    }
    void excuse(const std::string& why, const std::string& measure = "") {
        findings_.results.push_back({test_, measure, moving_, 0, why});
    }
    void draw(const char* across, const char* up, const Profile& profile) {
        findings_.traces.push_back({test_, moving_, across, up, profile});
    }

    [[nodiscard]] bool is_stressed() const {
        return std::abs(subject_.pressure()) > 1e-3 * subject_.density() * c_ * c_;
    }

    /// Rows that make as nearly a square as they can with that many columns.
    [[nodiscard]] Vec<Index, 2> square_of(Index columns) const {
        return {columns,
                static_cast<Index>(std::lround(columns * subject_.cell()[0] / subject_.cell()[1]))};
    }

    void wave(int degrees, bool shear) {
        constexpr int kSamples = 48;
        Setup setup{
            .cells = degrees == 0 ? Vec<Index, 2>{32, subject_.fewest_rows()} : square_of(32),
            .drift = moving_ ? c_ / 2 : 0};
        // Condensed matter with no tension would carry only half of each wave.
        if (subject_.is_fluid() && subject_.material().cohesion.spall_strength == 0 &&
            !is_stressed())
            setup.strain[0] = -1e-4;
        const Vec2 k{2 * pi / (setup.cells[0] * subject_.cell()[0]),
                     degrees == 0 ? 0 : 2 * pi / (setup.cells[1] * subject_.cell()[1])};
        const Vec2 polarisation = 1 / norm(k) * (shear ? Vec2{-k[1], k[0]} : k);
        // Particles that cross cells make noise, which only a larger wave can outdo.
        for (const double amplitude : {1e-6 * c_, 0.03 * c_}) {
            for (int a = 0; a < 2; ++a)
                setup.velocity[a] =
                    fmt::format("{}*sin({}*x + {}*y)", amplitude * polarisation[a], k[0], k[1]);
            TrackedRun sample(subject_, setup);
            Profile signal;
            for (int n = 0; n <= kSamples; ++n) {
                const double phase = 6 * pi * n / kSamples;
                double moment = 0;
                double mass = 0;
                for (const Particle& one : sample.at(phase / (c_ * norm(k)))) {
                    moment += one.mass * dot(one.v, polarisation) * std::sin(dot(k, one.label));
                    mass += one.mass;
                }
                signal.distance.push_back(phase);
                signal.value.push_back(2 * moment / (mass * amplitude));
            }
            const Oscillation fit = fit_oscillation(signal);
            if (!(fit.misfit < 0.02) || std::abs(signal.value.back()) > 2) continue;
            note("speed / c", fit.frequency);
            note("decay / kc", fit.decay);
            note("amplitude / c", amplitude / c_);
            if (degrees == 45 && !shear) draw("kct", "amplitude", signal);
            return;
        }
        excuse("no wave can be fitted: the material is unstable, or too noisy");
    }

    void moduli() {
        if (moving_) return excuse("a static test has no moving frame");
        const double unit = subject_.density() * c_ * c_;
        if (subject_.is_solid()) {
            const TensileCurve curve = pull(1e-4);
            const double poisson = curve.poisson_ratio;
            const double scale = curve.youngs_modulus / ((1 + poisson) * (1 - 2 * poisson) * unit);
            note("c11 / ρc²", scale * (1 - poisson));
            note("c12 / ρc²", scale * poisson);
            note("c66 / ρc²", scale * (0.5 - poisson));
            return;
        }
        if (subject_.is_fluid()) {
            note("c11 / ρc²", bulk_modulus() / unit);
            for (const char* measure : {"c12 / ρc²", "c66 / ρc²"})
                excuse("a fluid has only its bulk modulus, which is given as c11", measure);
            return;
        }
        constexpr double kStrain = 1e-4;
        const auto slopes = [&](const Vec3& strain) {
            return 1 / (2 * kStrain * unit) *
                   (subject_.stress(kStrain * strain) - subject_.stress(-kStrain * strain));
        };
        note("c11 / ρc²", slopes({1, 0, 0})[0]);
        note("c12 / ρc²", slopes({1, 0, 0})[1]);
        subject_.model() == "network"
            ? note("c66 / ρc²", slopes({0, 0, 1})[2])
            : excuse("the box of a pair gas cannot be sheared", "c66 / ρc²");
    }

    [[nodiscard]] TensileCurve pull(double strain) const {
        constexpr double kRate = 1e3;  // that of a Hopkinson bar
        return run_tensile_test(subject_.material(), subject_.density(),
                                {strain, kRate, subject_.energy()});
    }

    void bar(double strain) {
        const TensileCurve curve = pull(strain);
        if (strain > 0) {
            note("E, GPa", curve.youngs_modulus / 1e9);
            note("Poisson ratio", curve.poisson_ratio);
        }
        for (const auto& [measure, plastic] :
             {std::pair{"0.2 % proof, MPa", 0.002}, {"flow at 20 %, MPa", 0.2}}) {
            const double stress = curve.stress_at(plastic);
            std::isnan(stress) ? excuse("it does not flow that far", measure)
                               : note(measure, stress / 1e6);
        }
        if (strain > 0) {
            curve.failure_strain > 0 ? note("strain at failure", curve.failure_strain)
                                     : excuse("it holds to a strain of 1", "strain at failure");
        }
        draw("true strain, at 1000/s", "true stress (Pa)", curve.stress);
    }

    /// By a slow piston. PIC must be squeezed by whole cells to feel it, so its modulus is a
    /// secant.
    [[nodiscard]] double bulk_modulus() const {
        const Index columns = 100;
        const double strain = subject_.model() == "pic" ? 0.02 : 1e-4;
        const double length = columns * subject_.cell()[0];
        const double duration = 10 * length / c_;
        TrackedRun sample(
            subject_, {.cells = {columns, subject_.fewest_rows()},
                       .ends = Setup::Ends::kPiston,
                       .low_speed = fmt::format("{}*sin({}*t)^2", 2 * strain * length / duration,
                                                pi / duration),
                       .end_time = duration});
        sample.simulation().advance(duration);
        const Mesh mesh = sample.simulation().snapshot(false).mesh.value();
        const auto mean = [&](const char* field) {
            return exact::ray(mesh, field, {0, subject_.cell()[1]}, {1, 0})
                .between(0.2 * length, length)
                .mean();
        };
        return (mean("pressure") - subject_.pressure()) /
               std::log(mean("density") / subject_.density());
    }

    /// In the moving frame the piston is at rest, and the material streams at it.
    void shock(double speed) {
        const Index columns = 200;
        const double cell = subject_.cell()[0];
        const double end = 0.7 * columns * cell / (c_ + 3 * speed);
        TrackedRun sample(subject_, {.cells = {columns, subject_.fewest_rows()},
                                     .ends = Setup::Ends::kPiston,
                                     .low_speed = moving_ ? "0" : fmt::format("{}", speed),
                                     .drift = moving_ ? -speed : 0});
        const double mass_per_length =
            subject_.density() * subject_.fewest_rows() * subject_.cell()[1];
        const auto swept = [&](const std::vector<Particle>& particles) {
            double momentum = 0;
            for (const Particle& one : particles) momentum += one.mass * one.v[0];
            return momentum / (speed * mass_per_length);
        };
        const double half_way = swept(sample.at(end / 2));
        const std::vector<Particle> particles = sample.at(end);
        const double front = swept(particles);
        const double shock_speed = (front - half_way) / (end / 2);

        Profile share{{}, std::vector<double>(columns)};
        std::vector<double> mass(columns);
        Profile places;
        for (const Particle& one : particles) {
            const auto column =
                std::clamp(static_cast<Index>(one.label[0] / cell + 1e-6), 0, columns - 1);
            mass[column] += one.mass;
            share.value[column] +=
                one.mass / mass[column] * (one.v[0] / speed - share.value[column]);
            places.distance.push_back(one.label[0]);
            places.value.push_back(one.x[0]);
        }
        for (Index column = 0; column < columns; ++column) share.distance.push_back(column + 0.5);
        const double compression = 1 / places.between(0.2 * front, 0.7 * front).slope();
        note("speed / c", shock_speed / c_);
        note("density ratio", compression);
        note("width, cells", share.last_crossing(0.1) - share.last_crossing(0.9));
        note("ringing / piston", share.between(0.2 * front / cell, 0.8 * front / cell).deviation());
        note("Hugoniot residual", compression * (1 - speed / shock_speed) - 1);
        note("energy error", sample.energy_error());
        if (speed < 0.15 * c_) draw("starting place, cells", "velocity / piston", share);
    }

    /// The radius is the mean over a sector, weighted by the fourth power of the speed.
    void explosion() {
        const Setup setup{.cells = square_of(64),
                          .drift = moving_ ? c_ / 2 : 0,
                          .burst_radius = 3 * subject_.cell()[0]};
        const Vec2 centre{setup.cells[0] * subject_.cell()[0] / 2,
                          setup.cells[1] * subject_.cell()[1] / 2};
        TrackedRun sample(subject_, setup);
        const std::vector<Particle> particles = sample.at(0.55 * centre[0] / c_);
        Profile radius;
        for (int degrees = 0; degrees <= 90; degrees += 5) {
            Vec2 sums{};
            for (const Particle& one : particles) {
                const Vec2 out = one.label - centre;
                const double off =
                    (std::atan2(std::abs(out[1]), std::abs(out[0])) * 180 / pi - degrees) / 8;
                sums = sums + one.mass * square(dot(one.v, one.v)) * std::exp(-off * off) *
                                  Vec2{norm(out), 1};
            }
            radius.distance.push_back(degrees);
            radius.value.push_back(sums[0] / sums[1] / subject_.cell()[0]);
        }
        note("R(45°) / R(0°)", radius.value[9] / radius.value[0]);
        note("energy error", sample.energy_error());
        draw("angle, degrees", "radius, cells", radius);
    }

    /// At rest means the slab; in the moving frame it is the wall.
    void impact() {
        if (is_stressed())
            return excuse(
                "a material under stress has no free surface at rest, so it makes no slab");
        constexpr int kSamples = 100;
        const Index columns = subject_.model() == "network" ? 400 : 100;
        const double speed = (subject_.model() == "pic" ? 0.05 : 1e-3) * c_;
        const double there_and_back = 2 * columns * subject_.cell()[0] / c_;
        TrackedRun sample(subject_, {.cells = {columns, subject_.fewest_rows()},
                                     .ends = Setup::Ends::kStriker,
                                     .low_speed = moving_ ? "0" : fmt::format("{}", speed),
                                     .drift = moving_ ? -speed : 0});
        Profile gain;
        for (int n = 0; n <= kSamples; ++n) {
            Vec2 sums{};
            for (const Particle& one : sample.at(1.5 * n / kSamples * there_and_back))
                sums = sums + one.mass * Vec2{one.v[0], 1};
            gain.distance.push_back(1.5 * n / kSamples);
            gain.value.push_back(sums[0] / sums[1] / speed);
        }
        // The push is steady, so the contact ends where its line reaches the last velocity.
        const double last = gain.value.back();
        if (gain.peak() > 1.02 * last) {
            excuse("the slab clings to the wall, which is its own mirror image");
        } else {
            const Profile early = gain.between(0.1, 0.8);
            note("contact / (2L/c)", 0.45 + (last - early.mean()) / early.slope());
            note("restitution", last - 1);
            note("energy error", sample.energy_error());
        }
        draw("time / (2L/c)", "gain of velocity / speed", gain);
    }

    const MaterialUnderTest& subject_;
    double c_;
    MaterialReport& findings_;
    bool moving_;
    std::string only_;
    std::string test_;
};

}  // namespace

Oscillation fit_oscillation(const Profile& samples) {
    const std::vector<double>& a = samples.value;
    const double step = samples.distance[1] - samples.distance[0];
    if (*std::min_element(a.begin(), a.end()) > 0) {
        Profile logs = samples;
        for (double& value : logs.value) value = std::log(value);
        const double slope = logs.slope();
        for (std::size_t n = 0; n < a.size(); ++n) logs.value[n] -= slope * logs.distance[n];
        return {0, -slope, logs.deviation()};
    }
    // Prony's method: each sample is p times the last and q times the one before.
    Vec2 first{};
    Vec2 second{};
    Vec2 wanted{};
    for (std::size_t n = 2; n < a.size(); ++n) {
        const Vec2 past{a[n - 1], a[n - 2]};
        first = first + past[0] * past;
        second = second + past[1] * past;
        wanted = wanted + a[n] * past;
    }
    const double p = cross(wanted, second) / cross(first, second);
    const double q = cross(first, wanted) / cross(first, second);
    double misfit = 0;
    for (std::size_t n = 2; n < a.size(); ++n) misfit += square(a[n] - p * a[n - 1] - q * a[n - 2]);
    const double frequency = std::acos(p / (2 * std::sqrt(-q))) / step;
    return {frequency, -std::log(-q) / (2 * step),
            std::sqrt(misfit / first[0]) + nan_unless_finite(frequency)};
}

MaterialReport run_standard_tests(const MaterialUnderTest& subject, std::string name,
                                  const std::string& only) {
    MaterialReport findings{std::move(name), {}, {}};
    for (const auto& [measure, value] : {std::pair{"sound speed c", subject.sound_speed()},
                                         {"density", subject.density()},
                                         {"pressure", subject.pressure()}})
        findings.results.push_back({"material", measure, false, value + 0.0, ""});
    for (const bool moving : {false, true}) StandardTests(subject, findings, moving).run(only);
    return findings;
}

}  // namespace ejecta::materials_test
