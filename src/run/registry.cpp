#include "run/registry.hpp"

#include <algorithm>

#include "run/watch.hpp"

namespace ejecta {

#define EJECTA_MODEL(name)  \
    namespace name {        \
    ModelKind model_kind(); \
    }
#include "models.inc"
#undef EJECTA_MODEL

namespace {

const std::vector<ModelKind>& model_kinds() {
#define EJECTA_MODEL(name) name::model_kind(),
    static const std::vector<ModelKind> kinds{
#include "models.inc"
    };
#undef EJECTA_MODEL
    return kinds;
}

void drop_unit_of_time(std::vector<config::Key>& keys) {
    for (config::Key& key : keys) {
        if (key.name != "time") continue;
        for (config::Key& part : key.type.keys) part.unit.clear();
    }
}

}  // namespace

const config::Type& configuration_type() {
    static const config::Type type = [] {
        std::vector<config::Key> cases;
        for (const ModelKind& kind : model_kinds()) {
            std::vector<config::Key> keys = kind.keys;
            keys.push_back(watch_key());
            if (kind.units == UnitSystem::kReduced) drop_unit_of_time(keys);
            keys.push_back({"$schema", config::text().changeable(), config::kOptional, "",
                            "For editors: where the output of `ejecta schema` is."});
            cases.push_back({kind.name, config::object(keys), config::kOptional, "", kind.summary});
        }
        return config::tagged("model", cases);
    }();
    return type;
}

const ModelKind* kind_named(const std::string& name) {
    const auto found = std::find_if(model_kinds().begin(), model_kinds().end(),
                                    [&](const ModelKind& kind) { return kind.name == name; });
    return found != model_kinds().end() ? &*found : nullptr;
}

const ModelKind& kind_of(const config::Node& root) { return *kind_named(root["model"].text()); }

std::unique_ptr<Plan> read_model(const config::Node& root) {
    config::check(root, configuration_type());
    return kind_of(root).read(root);
}

const char* time_unit(const config::Node& root) {
    return kind_of(root).units == UnitSystem::kSi ? " s" : "";
}

}  // namespace ejecta
