import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalogs', '0001_initial'),
        ('jobs', '0001_initial'),
        ('registry', '0001_initial'),
        ('sites', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Detection',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('fiber', models.CharField(help_text='Its name when the run began.', max_length=200)),
                ('time', models.DateTimeField(help_text='The first arrival.')),
                ('duration_s', models.FloatField()),
                ('confidence', models.FloatField()),
                ('channel', models.IntegerField(help_text='Where the first arrival is.', null=True)),
                ('boxes', models.JSONField(default=list, help_text='From a detector that draws them.')),
                ('place', models.JSONField(help_text='From a detector that also locates.', null=True)),
                ('event', models.ForeignKey(null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='detections', to='catalogs.event')),
            ],
            options={
                'ordering': ['time', 'id'],
            },
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(blank=True, help_text='For its catalog. Optional.', max_length=200)),
                ('settings', models.JSONField()),
                ('software_version', models.CharField(max_length=40)),
                ('inputs', models.JSONField(null=True)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('catalog', models.OneToOneField(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='run', to='catalogs.catalog')),
                ('job', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='run', to='jobs.job')),
                ('model', models.ForeignKey(blank=True, help_text="Decides the detector. Empty: the site's default, or else a shipped one.", null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='registry.modelversion')),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='runs', to='sites.stage')),
                ('velocity_model', models.ForeignKey(blank=True, help_text="Empty: the site's newest.", null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='sites.velocitymodel')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='PickSet',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('phase', models.CharField(max_length=1)),
                ('channels', django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(), size=None)),
                ('delays_us', django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(), help_text="After the detection's time.", size=None)),
                ('probabilities', django.contrib.postgres.fields.ArrayField(base_field=models.FloatField(), null=True, size=None)),
                ('errors_s', django.contrib.postgres.fields.ArrayField(base_field=models.FloatField(), help_text='One standard deviation.', null=True, size=None)),
                ('detection', models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, related_name='picks', to='processing.detection')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='processing.run')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.AddField(
            model_name='detection',
            name='run',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='detections', to='processing.run'),
        ),
    ]
