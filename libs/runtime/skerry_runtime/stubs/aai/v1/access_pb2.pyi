import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ClientInfo(_message.Message):
    __slots__ = ("id", "role", "communities", "sections", "sites", "members", "boxes", "topics", "oidc_subject", "is_revoked")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    COMMUNITIES_FIELD_NUMBER: _ClassVar[int]
    SECTIONS_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    BOXES_FIELD_NUMBER: _ClassVar[int]
    TOPICS_FIELD_NUMBER: _ClassVar[int]
    OIDC_SUBJECT_FIELD_NUMBER: _ClassVar[int]
    IS_REVOKED_FIELD_NUMBER: _ClassVar[int]
    id: str
    role: str
    communities: _containers.RepeatedScalarFieldContainer[str]
    sections: _containers.RepeatedScalarFieldContainer[str]
    sites: _containers.RepeatedScalarFieldContainer[str]
    members: _containers.RepeatedScalarFieldContainer[str]
    boxes: _containers.RepeatedScalarFieldContainer[str]
    topics: _containers.RepeatedScalarFieldContainer[str]
    oidc_subject: str
    is_revoked: bool
    def __init__(self, id: _Optional[str] = ..., role: _Optional[str] = ..., communities: _Optional[_Iterable[str]] = ..., sections: _Optional[_Iterable[str]] = ..., sites: _Optional[_Iterable[str]] = ..., members: _Optional[_Iterable[str]] = ..., boxes: _Optional[_Iterable[str]] = ..., topics: _Optional[_Iterable[str]] = ..., oidc_subject: _Optional[str] = ..., is_revoked: _Optional[bool] = ...) -> None: ...

class AddClientRequest(_message.Message):
    __slots__ = ("community", "name", "role", "sections", "sites", "members", "topics", "oidc_subject")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    SECTIONS_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    TOPICS_FIELD_NUMBER: _ClassVar[int]
    OIDC_SUBJECT_FIELD_NUMBER: _ClassVar[int]
    community: str
    name: str
    role: str
    sections: _containers.RepeatedScalarFieldContainer[str]
    sites: _containers.RepeatedScalarFieldContainer[str]
    members: _containers.RepeatedScalarFieldContainer[str]
    topics: _containers.RepeatedScalarFieldContainer[str]
    oidc_subject: str
    def __init__(self, community: _Optional[str] = ..., name: _Optional[str] = ..., role: _Optional[str] = ..., sections: _Optional[_Iterable[str]] = ..., sites: _Optional[_Iterable[str]] = ..., members: _Optional[_Iterable[str]] = ..., topics: _Optional[_Iterable[str]] = ..., oidc_subject: _Optional[str] = ...) -> None: ...

class AddClientResponse(_message.Message):
    __slots__ = ("client", "client_secret", "kafka_username", "kafka_password")
    CLIENT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_SECRET_FIELD_NUMBER: _ClassVar[int]
    KAFKA_USERNAME_FIELD_NUMBER: _ClassVar[int]
    KAFKA_PASSWORD_FIELD_NUMBER: _ClassVar[int]
    client: ClientInfo
    client_secret: str
    kafka_username: str
    kafka_password: str
    def __init__(self, client: _Optional[_Union[ClientInfo, _Mapping]] = ..., client_secret: _Optional[str] = ..., kafka_username: _Optional[str] = ..., kafka_password: _Optional[str] = ...) -> None: ...

class ListClientsRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class ListClientsResponse(_message.Message):
    __slots__ = ("clients",)
    CLIENTS_FIELD_NUMBER: _ClassVar[int]
    clients: _containers.RepeatedCompositeFieldContainer[ClientInfo]
    def __init__(self, clients: _Optional[_Iterable[_Union[ClientInfo, _Mapping]]] = ...) -> None: ...

class RevokeClientRequest(_message.Message):
    __slots__ = ("community", "client_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    client_id: str
    def __init__(self, community: _Optional[str] = ..., client_id: _Optional[str] = ...) -> None: ...

class RevokeClientResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class InviteBoxRequest(_message.Message):
    __slots__ = ("community", "box", "valid_seconds")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    VALID_SECONDS_FIELD_NUMBER: _ClassVar[int]
    community: str
    box: str
    valid_seconds: int
    def __init__(self, community: _Optional[str] = ..., box: _Optional[str] = ..., valid_seconds: _Optional[int] = ...) -> None: ...

class InviteBoxResponse(_message.Message):
    __slots__ = ("code", "expires_at")
    CODE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    code: str
    expires_at: _timestamp_pb2.Timestamp
    def __init__(self, code: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class RotateTokenKeyRequest(_message.Message):
    __slots__ = ("revoke_earlier",)
    REVOKE_EARLIER_FIELD_NUMBER: _ClassVar[int]
    revoke_earlier: bool
    def __init__(self, revoke_earlier: _Optional[bool] = ...) -> None: ...

class RotateTokenKeyResponse(_message.Message):
    __slots__ = ("key_id",)
    KEY_ID_FIELD_NUMBER: _ClassVar[int]
    key_id: str
    def __init__(self, key_id: _Optional[str] = ...) -> None: ...

class RevokeKeysRequest(_message.Message):
    __slots__ = ("subject",)
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    subject: str
    def __init__(self, subject: _Optional[str] = ...) -> None: ...

class RevokeKeysResponse(_message.Message):
    __slots__ = ("revoked",)
    REVOKED_FIELD_NUMBER: _ClassVar[int]
    revoked: int
    def __init__(self, revoked: _Optional[int] = ...) -> None: ...

class ListDecisionsRequest(_message.Message):
    __slots__ = ("community", "start", "client_id", "only_refused", "limit")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    ONLY_REFUSED_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    client_id: str
    only_refused: bool
    limit: int
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., client_id: _Optional[str] = ..., only_refused: _Optional[bool] = ..., limit: _Optional[int] = ...) -> None: ...

class Decision(_message.Message):
    __slots__ = ("time", "client_id", "action", "resource", "outcome", "reason", "count")
    TIME_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    time: _timestamp_pb2.Timestamp
    client_id: str
    action: str
    resource: str
    outcome: str
    reason: str
    count: int
    def __init__(self, time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., client_id: _Optional[str] = ..., action: _Optional[str] = ..., resource: _Optional[str] = ..., outcome: _Optional[str] = ..., reason: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class ListDecisionsResponse(_message.Message):
    __slots__ = ("decisions",)
    DECISIONS_FIELD_NUMBER: _ClassVar[int]
    decisions: _containers.RepeatedCompositeFieldContainer[Decision]
    def __init__(self, decisions: _Optional[_Iterable[_Union[Decision, _Mapping]]] = ...) -> None: ...

class ExplainRequest(_message.Message):
    __slots__ = ("community", "question")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    community: str
    question: Question
    def __init__(self, community: _Optional[str] = ..., question: _Optional[_Union[Question, _Mapping]] = ...) -> None: ...

class Question(_message.Message):
    __slots__ = ("client_id", "action", "section", "member", "sites", "box", "subject", "topic")
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    TOPIC_FIELD_NUMBER: _ClassVar[int]
    client_id: str
    action: str
    section: str
    member: str
    sites: _containers.RepeatedScalarFieldContainer[str]
    box: str
    subject: str
    topic: str
    def __init__(self, client_id: _Optional[str] = ..., action: _Optional[str] = ..., section: _Optional[str] = ..., member: _Optional[str] = ..., sites: _Optional[_Iterable[str]] = ..., box: _Optional[str] = ..., subject: _Optional[str] = ..., topic: _Optional[str] = ...) -> None: ...

class PolicyInfo(_message.Message):
    __slots__ = ("id", "effect", "says", "unmet")
    ID_FIELD_NUMBER: _ClassVar[int]
    EFFECT_FIELD_NUMBER: _ClassVar[int]
    SAYS_FIELD_NUMBER: _ClassVar[int]
    UNMET_FIELD_NUMBER: _ClassVar[int]
    id: str
    effect: str
    says: str
    unmet: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., effect: _Optional[str] = ..., says: _Optional[str] = ..., unmet: _Optional[_Iterable[str]] = ...) -> None: ...

class ExplainResponse(_message.Message):
    __slots__ = ("allowed", "action", "reason", "deciding", "missed", "principal", "resource")
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DECIDING_FIELD_NUMBER: _ClassVar[int]
    MISSED_FIELD_NUMBER: _ClassVar[int]
    PRINCIPAL_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    allowed: bool
    action: str
    reason: str
    deciding: _containers.RepeatedCompositeFieldContainer[PolicyInfo]
    missed: _containers.RepeatedCompositeFieldContainer[PolicyInfo]
    principal: str
    resource: str
    def __init__(self, allowed: _Optional[bool] = ..., action: _Optional[str] = ..., reason: _Optional[str] = ..., deciding: _Optional[_Iterable[_Union[PolicyInfo, _Mapping]]] = ..., missed: _Optional[_Iterable[_Union[PolicyInfo, _Mapping]]] = ..., principal: _Optional[str] = ..., resource: _Optional[str] = ...) -> None: ...

class ListPoliciesRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class ListPoliciesResponse(_message.Message):
    __slots__ = ("policies", "refused")
    POLICIES_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    policies: _containers.RepeatedCompositeFieldContainer[PolicyInfo]
    refused: str
    def __init__(self, policies: _Optional[_Iterable[_Union[PolicyInfo, _Mapping]]] = ..., refused: _Optional[str] = ...) -> None: ...

class ListAclsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class KafkaAcl(_message.Message):
    __slots__ = ("user", "operation", "resource", "name", "is_prefix")
    USER_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    IS_PREFIX_FIELD_NUMBER: _ClassVar[int]
    user: str
    operation: str
    resource: str
    name: str
    is_prefix: bool
    def __init__(self, user: _Optional[str] = ..., operation: _Optional[str] = ..., resource: _Optional[str] = ..., name: _Optional[str] = ..., is_prefix: _Optional[bool] = ...) -> None: ...

class ListAclsResponse(_message.Message):
    __slots__ = ("acls",)
    ACLS_FIELD_NUMBER: _ClassVar[int]
    acls: _containers.RepeatedCompositeFieldContainer[KafkaAcl]
    def __init__(self, acls: _Optional[_Iterable[_Union[KafkaAcl, _Mapping]]] = ...) -> None: ...
