from typing import Any

from django.contrib.auth.password_validation import validate_password
from rest_framework import serializers

from apps.accounts.models import Membership, Project, Token, User
from apps.accounts.scoped import ScopedSerializer


def password_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(
        write_only=True,
        trim_whitespace=False,
        max_length=1000,
        style={"input_type": "password"},
        **options,
    )


class UserSerializer(serializers.ModelSerializer[User]):
    password = password_field(validators=[validate_password], help_text="At least 8 characters.")

    class Meta:
        model = User
        fields = ["id", "username", "email", "password", "is_superuser", "is_active", "last_login"]
        read_only_fields = ["last_login"]
        extra_kwargs = {
            "username": {"help_text": "Letters, digits and @ . + - _"},
            "is_superuser": {
                "label": "Administrator",
                "help_text": "Manages users, reads the import folder and sees every project.",
            },
            "is_active": {"help_text": "An inactive user can neither sign in nor use a token."},
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance == self.context["request"].user and not (
            attrs.get("is_superuser", True) and attrs.get("is_active", True)
        ):
            raise serializers.ValidationError("You cannot demote or deactivate yourself.")
        return attrs

    def create(self, validated_data: dict[str, Any]) -> User:
        return User.objects.create_user(**validated_data)

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        if "password" in validated_data:
            instance.set_password(validated_data.pop("password"))
        return super().update(instance, validated_data)


class PasswordChangeSerializer(serializers.Serializer[None]):
    current_password = password_field()
    new_password = password_field(validators=[validate_password])

    def validate_current_password(self, password: str) -> str:
        if not self.context["request"].user.check_password(password):
            raise serializers.ValidationError("This is not your current password.")
        return password


class ProjectSerializer(ScopedSerializer):
    class Meta:
        model = Project
        fields = ["id", "name", "notes", "created_at"]


class MembershipSerializer(ScopedSerializer):
    parent_field = "project"
    user = serializers.SlugRelatedField(
        slug_field="username",
        queryset=User.objects.filter(is_active=True),
        label="Username",
        error_messages={"does_not_exist": "There is no user named {value}."},
    )

    class Meta:
        model = Membership
        fields = ["id", "project", "user", "role"]

    def validate_user(self, user: User) -> User:
        if isinstance(self.instance, Membership) and user != self.instance.user:
            raise serializers.ValidationError("This cannot be changed.")
        return user


class TokenSerializer(serializers.ModelSerializer[Token]):
    class Meta:
        model = Token
        fields = ["id", "name", "prefix", "created_at", "last_used_at", "revoked_at"]


class NewTokenSerializer(TokenSerializer):
    secret = serializers.CharField(read_only=True, help_text="Shown this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]
