#include <algorithm>

#include "models/kinds.hpp"

namespace ejecta {
namespace {

const std::vector<ModelKind>& model_kinds() {
    static const std::vector<ModelKind> kinds{pic::model_kind(),        chain::model_kind(),
                                              dashpot::model_kind(),    quanta::model_kind(),
                                              quad_fluid::model_kind(), network::model_kind(),
                                              pair_gas::model_kind(),   billow::model_kind(),
                                              cluster::model_kind(),    field_lines::model_kind()};
    return kinds;
}

}  // namespace

const config::Type& configuration_type() {
    static const config::Type type = [] {
        std::vector<config::Key> cases;
        for (const ModelKind& kind : model_kinds()) {
            std::vector<config::Key> keys = kind.keys;
            keys.push_back({"$schema", config::text().changeable(), config::kOptional, "",
                            "For editors: where the output of `ejecta schema` is."});
            cases.push_back({kind.name, config::object(keys), config::kOptional, "", kind.summary});
        }
        return config::tagged("model", cases);
    }();
    return type;
}

std::unique_ptr<Plan> read_model(const config::Node& root) {
    config::check(root, configuration_type());
    const std::string name = root["model"].text();
    return std::find_if(model_kinds().begin(), model_kinds().end(),
                        [&](const ModelKind& kind) { return kind.name == name; })
        ->read(root);
}

}  // namespace ejecta
