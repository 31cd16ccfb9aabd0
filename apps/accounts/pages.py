from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from apps.accounts import serializers
from apps.accounts.access import require_superuser, user_of
from apps.accounts.models import User
from apps.common.forms import ApiForm, create_form, edit_form, inputs_for


def account(request: HttpRequest) -> HttpResponse:
    passwords = "current_password new_password"
    context = {
        "tokens": user_of(request).tokens.all(),
        "new_token": create_form(serializers.TokenSerializer, "name"),
        "change_password": ApiForm(
            id="change-password",
            title="Change password",
            method="POST",
            url=reverse("api:user-password"),
            inputs=inputs_for(serializers.PasswordChangeSerializer(), passwords, {}),
        ),
    }
    return render(request, "accounts/account.html", context)


def users(request: HttpRequest) -> HttpResponse:
    require_superuser(request.user)
    new_user = create_form(serializers.UserSerializer, "username email password is_superuser")
    rows = [(user, _edit_user_form(user)) for user in User.objects.order_by("username")]
    return render(request, "accounts/users.html", {"rows": rows, "new_user": new_user})


def _edit_user_form(user: User) -> ApiForm:
    form = edit_form(serializers.UserSerializer, user, "email is_superuser is_active")
    (password,) = inputs_for(serializers.UserSerializer(), "password", {})
    reset = replace(password, label="New password", required=False, help="Empty keeps the old one.")
    return replace(form, inputs=[*form.inputs, reset])
