from apps.accounts.models import Token, User
from tests.web.helpers import Api, client_for


def with_token(secret):
    client = Api()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


def test_a_token_works_until_revoked_and_is_stored_only_as_a_hash(api):
    token = api.create("tokens/", name="Rig script")
    assert token["secret"] not in str(list(Token.objects.values()))
    assert "secret" not in api.get(f"tokens/{token['id']}/").json()
    assert with_token(token["secret"]).get("users/me/").json()["username"] == "analyst"

    assert api.delete(f"tokens/{token['id']}/").status_code == 204
    refusal = with_token(token["secret"]).get("events/")
    assert refusal.status_code == 401
    assert "revoked" in refusal.json()["detail"]


def test_tokens_are_private_even_from_the_administrator(api, users):
    token = api.create("tokens/", name="Mine")
    assert client_for(users.root).delete(f"tokens/{token['id']}/").status_code == 404


def test_a_deactivated_user_loses_token_and_session(api, users):
    assert client_for(users.root).patch(f"users/{users.analyst.pk}/", {"is_active": False})
    assert api.get("events/").status_code == 401
    assert api.get("/").status_code == 302


def test_only_the_administrator_manages_users(users):
    new = {"username": "newcomer", "password": "a long enough phrase"}
    assert client_for(users.admin).post("users/", new).status_code == 403
    assert client_for(users.admin).get("users/").status_code == 403
    root = client_for(users.root)
    assert "too short" in str(root.post("users/", new | {"password": "short"}).json())
    assert "password" not in root.create("users/", **new)
    assert User.objects.get(username="newcomer").check_password(new["password"])
    assert root.patch(f"users/{users.root.pk}/", {"is_superuser": False}).status_code == 400


def test_changing_a_password_needs_the_current_one(users):
    users.viewer.set_password("the old phrase")
    users.viewer.save()
    client = client_for(users.viewer)
    change = {"current_password": "a wrong guess", "new_password": "the new phrase"}
    assert client.post("users/me/password/", change).status_code == 400
    change["current_password"] = "the old phrase"
    assert client.post("users/me/password/", change).status_code == 204
    assert Api().login(username="viewer", password="the new phrase")


def test_whoever_creates_a_project_is_its_admin(api):
    project = api.create("projects/", name="Mine")
    (member,) = api.results("memberships/", project=project["id"])
    assert (member["user"], member["role"]) == ("analyst", "admin")


def test_a_project_keeps_an_admin(users, project):
    admin = client_for(users.admin)
    own, analysts = (user.memberships.get().pk for user in (users.admin, users.analyst))
    assert admin.delete(f"memberships/{own}/").status_code == 409
    assert admin.patch(f"memberships/{own}/", {"role": "viewer"}).status_code == 409
    assert admin.patch(f"memberships/{analysts}/", {"role": "admin"}).status_code == 200
    assert admin.delete(f"memberships/{own}/").status_code == 204
    assert admin.get(f"projects/{project.pk}/").status_code == 404


def test_only_an_admin_adds_members_and_each_only_once(api, users, project):
    member = {"project": project.pk, "user": "outsider", "role": "viewer"}
    assert api.post("memberships/", member).status_code == 403
    admin = client_for(users.admin)
    admin.create("memberships/", **member)
    assert "already a member" in str(admin.post("memberships/", member).json())
    assert "no user named" in str(admin.post("memberships/", member | {"user": "x"}).json())


def test_a_session_cannot_write_without_its_csrf_token(users):
    browser = Api(enforce_csrf_checks=True)
    browser.force_login(users.analyst)
    assert browser.get("projects/").status_code == 200
    assert browser.post("projects/", {"name": "Forged"}).status_code == 403
