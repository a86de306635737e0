#include "hmm/services/common/client.hpp"

#include <grpcpp/create_channel.h>

#include "hmm/core/error.hpp"
#include "hmm/proto/farm.grpc.pb.h"
#include "hmm/services/common/address_file.hpp"
#include "hmm/services/common/grpc_runtime.hpp"
#include "hmm/services/common/name_lookup.hpp"

namespace hmm::farm {
namespace {

constexpr int max_reply_bytes = 16 << 20;  // the status of 100,000 workers

std::shared_ptr<grpc::Channel> open_channel(const std::string& target, const Address& address, const Access& access) {
  start_grpc();
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(max_reply_bytes);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);  // or a new channel would reuse a dead connection
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);          // a cluster's web proxy does not lead to its own nodes
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  auto credentials = grpc::InsecureChannelCredentials();
  if (access.certificate.empty()) {
    arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, address.text());
  } else {
    grpc::SslCredentialsOptions tls;
    tls.pem_root_certs = access.certificate;
    credentials = grpc::SslCredentials(tls);
    arguments.SetSslTargetNameOverride(certificate_name);
  }
  return grpc::CreateCustomChannel(target, credentials, arguments);
}

}  // namespace

struct Client::Connection {
  Farm::Stub stub;
};

Client::Client(Address address, Access access) : address_(std::move(address)), access_(std::move(access)) {
  if (address_.port == 0)
    throw InputError("{} names no port; the coordinator logs the one that it took", address_.text());
}

Client::Client(std::filesystem::path address_file, Access access)
    : address_file_(std::move(address_file)), access_(std::move(access)) {}

Client::~Client() = default;

void Client::connect(Seconds lookup_patience) {
  if (connection_) return;
  if (!address_file_.empty()) address_ = read_address_file(address_file_);
  if (!lookup_ || lookup_->address().text() != address_.text()) lookup_ = std::make_unique<NameLookup>(address_);
  connection_.reset(new Connection{Farm::Stub(open_channel(lookup_->target(lookup_patience), address_, access_))});
}

template <class Reply, class Method, class Request>
Reply Client::call(Method method, const Request& request) {
  connect(deadline_);
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::milliseconds>(deadline_));
  if (!access_.token.empty()) context.AddMetadata(token_header, "Bearer " + access_.token);

  Reply reply;
  const grpc::Status status = (connection_->stub.*method)(&context, request, &reply);
  const std::string message = status.error_message();
  switch (status.error_code()) {
    case grpc::OK:
      return reply;
    case grpc::INVALID_ARGUMENT:
      throw Rejected(message);
    case grpc::UNAUTHENTICATED:
    case grpc::FAILED_PRECONDITION:
    case grpc::UNIMPLEMENTED:
      throw InputError("the coordinator at {} refuses: {}", address_.text(), message);
    default:
      // A connection that has silently stopped forwarding looks alive for ever. Start afresh, name look-up included.
      connection_.reset();
      if (message.find("certificate verify failed") != std::string::npos) {
        const auto cause =
            fmt::format("the coordinator at {} has another certificate than --credentials", address_.text());
        if (address_file_.empty()) throw InputError("{}", cause);
        throw Unreachable(fmt::format("{}, so {} may be out of date", cause, address_file_.string()));
      }
      throw Unreachable(fmt::format("cannot reach the coordinator at {} {} TLS: {}", address_.text(),
                                    access_.certificate.empty() ? "without" : "with", message));
  }
}

LeaseReply Client::lease(const LeaseRequest& request) { return call<LeaseReply>(&Farm::Stub::Lease, request); }
void Client::submit(const SubmitRequest& request) { call<Empty>(&Farm::Stub::Submit, request); }
void Client::report_failure(const FailureReport& report) { call<Empty>(&Farm::Stub::ReportFailure, report); }
void Client::leave(const Caller& caller) { call<Empty>(&Farm::Stub::Leave, caller); }

Status Client::status() {
  connect(std::chrono::hours(1));
  return call<Status>(&Farm::Stub::GetStatus, Empty{});
}

}  // namespace hmm::farm
