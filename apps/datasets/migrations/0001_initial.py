import django.contrib.postgres.fields
import django.db.models.deletion
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('sites', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Recording',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=500)),
                ('size_bytes', models.BigIntegerField()),
                ('sha256', models.CharField(blank=True, max_length=64)),
                ('in_place', models.BooleanField(default=False)),
                ('location', models.CharField(db_index=True, max_length=1000)),
                ('hints', models.JSONField(blank=True, default=dict)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('status', models.CharField(choices=[('waiting', 'Waiting to be read'), ('ready', 'Ready'), ('unreadable', 'Not usable')], default='waiting', max_length=12)),
                ('error', models.TextField(blank=True)),
                ('warnings', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, size=None)),
                ('header', models.JSONField(null=True)),
                ('start_time', models.DateTimeField(null=True)),
                ('end_time', models.DateTimeField(null=True)),
                ('chosen_fiber', models.ForeignKey(blank=True, help_text='Empty: the fiber whose file pattern matches.', null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='sites.fiber', verbose_name='fiber')),
                ('fiber', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='recordings', to='sites.fiber')),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='recordings', to='sites.stage')),
            ],
            options={
                'ordering': ['start_time', 'name', 'id'],
            },
        ),
        migrations.CreateModel(
            name='Upload',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ('name', models.CharField(max_length=500)),
                ('size_bytes', models.BigIntegerField()),
                ('fingerprint', models.CharField(blank=True, max_length=200)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('chosen_fiber', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='sites.fiber')),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('recording', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='uploads', to='datasets.recording')),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='uploads', to='sites.stage')),
            ],
            options={
                'ordering': ['created_at'],
            },
        ),
        migrations.AddIndex(
            model_name='recording',
            index=models.Index(fields=['stage', 'fiber', 'start_time'], name='datasets_re_stage_i_ebdc62_idx'),
        ),
        migrations.AddIndex(
            model_name='recording',
            index=models.Index(fields=['stage', 'sha256'], name='datasets_re_stage_i_8a588f_idx'),
        ),
        migrations.AddIndex(
            model_name='upload',
            index=models.Index(fields=['stage', 'name'], name='datasets_up_stage_i_d9db78_idx'),
        ),
    ]
